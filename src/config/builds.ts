// An application that runs as dist/main.js has its entities from dist/. If we loaded their sources
// too, each would exist twice. So we notice which build is running, and load its files instead.
import { realpathSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isFile, isFolder, pathWithin } from './paths.js';

/** The compiler's `rootDir` and `outDir`. */
export interface Build {
  sources: string;
  output: string;
}

const JAVASCRIPT = /\.([cm]?)js$/;
const FRAMES = 20;

/** Like the modules that it describes, this belongs to the process. */
const builds: Build[] = [];

export function runningBuilds(): readonly Build[] {
  return builds;
}

export function addBuild(build: Build): void {
  const isKnown = builds.some(({ output }) => output === build.output);
  if (!isKnown) builds.push(build);
}

/** Looks whether the main script, or the code that is calling us, was compiled in this project. */
export function noticeBuild(root: string): void {
  if (!isFolder(root)) return;
  const project = realpathSync(root);
  for (const file of new Set([mainScript(), ...callers()])) {
    const build = file === undefined ? undefined : buildOf(file, project);
    if (build) return addBuild(build);
  }
}

/** What the running build made of a TypeScript file, if anything. */
export function compiledTwin(source: string): string | undefined {
  const compiled = source.replace(/\.([cm]?)ts$/, '.$1js');
  if (compiled === source) return undefined;
  const candidates = builds.flatMap(({ sources, output }) => {
    const path = pathWithin(sources, compiled);
    return path === undefined ? [] : join(output, path);
  });
  return candidates.find(isFile);
}

/** The real path of the script that Node was started with. `node dist/main` omits its ending. */
export function mainScript(): string | undefined {
  const [, given] = process.argv;
  const file = given && [given, `${given}.js`, join(given, 'index.js')].find(isFile);
  return file ? realpathSync(file) : undefined;
}

/** For dist/app/main.js, looks for its source at app/main.ts, src/app/main.ts, main.ts and so on. */
function buildOf(file: string, project: string): Build | undefined {
  const parts = pathWithin(project, file)?.split('/') ?? [];
  if (!JAVASCRIPT.test(file) || parts.includes('node_modules')) return undefined;
  for (let depth = 0; depth < parts.length; depth++) {
    const source = join(...parts.slice(depth)).replace(JAVASCRIPT, '.$1ts');
    const folders = depth === 0 ? [''] : ['', 'src', 'source', 'lib', 'app', 'server'];
    const sources = folders.find((folder) => isFile(join(project, folder, source)));
    if (sources !== undefined)
      return { sources: join(project, sources), output: join(project, ...parts.slice(0, depth)) };
  }
  return undefined;
}

/** The files on the call stack as they were run, before any source map. */
function callers(): string[] {
  const { prepareStackTrace, stackTraceLimit } = Error;
  const holder: { stack?: NodeJS.CallSite[] } = {};
  try {
    Error.stackTraceLimit = FRAMES;
    Error.prepareStackTrace = (_error, sites) => sites;
    Error.captureStackTrace(holder);
    const sites = Array.isArray(holder.stack) ? holder.stack : [];
    return sites.map((site) => asPath(site.getFileName() ?? ''));
  } finally {
    Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  }
}

function asPath(name: string): string {
  return name.startsWith('file:') ? fileURLToPath(name) : name;
}

// Makes dist/commonjs from dist/src. It serves Jest, which cannot load ES modules. Node and
// bundlers take dist/src for `import` and `require` alike, so a process has one copy.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { compileFunction } from 'node:vm';
import { transform } from 'sucrase';

const root = join(import.meta.dirname, '..');
const source = join(root, 'dist/src');
const target = join(root, 'dist/commonjs');

function toCommonJs(text, file) {
  const { code } = transform(text, { transforms: ['imports'], disableESTransforms: true });
  try {
    compileFunction(code, ['exports', 'require', 'module', '__filename', '__dirname']);
  } catch (cause) {
    const rules = 'no import.meta, no top-level await, no variable named require or exports';
    throw new Error(`src/${file} must also run as CommonJS: ${rules}.`, { cause });
  }
  return code;
}

function write(file, text) {
  mkdirSync(dirname(join(target, file)), { recursive: true });
  writeFileSync(join(target, file), text);
}

rmSync(target, { recursive: true, force: true });
const files = readdirSync(source, { recursive: true }).filter((file) => /\.c?[jt]s$/.test(file));
for (const file of files) {
  const text = readFileSync(join(source, file), 'utf8');
  write(file, file.endsWith('.js') ? toCommonJs(text, file) : text);
}
write('package.json', '{ "type": "commonjs" }\n');

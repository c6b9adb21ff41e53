import { filetypeinfo } from 'magic-bytes.js';

export interface ContentType {
  readonly type: string;
  readonly extension: string;
  /** Every ending that such a file may have. */
  readonly endings: readonly string[];
}

const HEAD_BYTES = 8192;
const UNKNOWN = contentType('application/octet-stream', 'bin');
const PLAIN_TEXT = contentType('text/plain', 'txt');
/** Text has no signature, so among these the file's name decides. */
const TEXTS = [
  PLAIN_TEXT,
  contentType('text/csv', 'csv'),
  contentType('text/tab-separated-values', 'tsv'),
  contentType('text/markdown', 'md'),
  contentType('text/calendar', 'ics'),
  contentType('text/vcard', 'vcf'),
  contentType('text/html', 'html', 'htm'),
  contentType('application/json', 'json'),
  contentType('application/xml', 'xml'),
  contentType('text/xml', 'xml'),
  contentType('image/svg+xml', 'svg'),
];
/** A browser runs the scripts in these, so no wildcard stands for them. */
const SCRIPTABLE = /html|xml$/;
/** Signatures that ordinary text may begin with, such as "BM" or "G". */
const WEAK = /^(bmp|mpeg|mp3|bz2|swf|eot|txt|json|xml|svg)$/i;

function contentType(type: string, extension: string, ...others: string[]): ContentType {
  return { type, extension, endings: [extension, ...others] };
}

/** The type that the content has and that `accept` allows, if there is one. */
export function acceptedType(
  bytes: Buffer,
  name: string,
  accept: readonly string[],
): ContentType | undefined {
  const ending = /\.([^.]+)$/.exec(name)?.[1]?.toLowerCase();
  const isNamed = ({ endings }: ContentType) => ending === undefined || endings.includes(ending);
  const head = bytes.subarray(0, HEAD_BYTES);
  const isText = head.every((byte) => byte >= 32 || (byte >= 9 && byte <= 13));

  let candidates = signaturesIn(head, isText);
  if (candidates.length === 0 && isText) {
    const texts = TEXTS.filter((text) => isNamed(text) && mayBe(text, bytes));
    candidates = [...texts, PLAIN_TEXT];
  }
  // Formats that share a signature, such as those built on ZIP, are told apart by the name.
  const ordered = [...candidates.filter(isNamed), ...candidates, UNKNOWN];
  const patterns = accept.length > 0 ? accept : ['*/*'];
  return ordered.find((candidate) => patterns.some((pattern) => matches(pattern, candidate)));
}

function signaturesIn(head: Buffer, isText: boolean): ContentType[] {
  return filetypeinfo(head).flatMap(({ typename, mime, extension = typename }) => {
    if (!mime || SCRIPTABLE.test(mime) || (isText && WEAK.test(typename))) return [];
    const [type = mime] = mime.split(';');
    const found = contentType(type, extension.replace('.', ''), typename.toLowerCase());
    return type === 'audio/webm' ? [contentType('video/webm', 'webm'), found] : found;
  });
}

function mayBe({ extension }: ContentType, bytes: Buffer): boolean {
  if (extension === 'svg') return bytes.includes('<svg');
  return extension !== 'json' || /^\s*[[{]/.test(bytes.toString('utf8', 0, HEAD_BYTES));
}

function matches(pattern: string, { type, endings }: ContentType): boolean {
  if (pattern.startsWith('.')) return endings.includes(pattern.slice(1));
  if (!pattern.endsWith('*')) return usualName(pattern) === usualName(type);
  return !SCRIPTABLE.test(type) && (pattern === '*/*' || type.startsWith(pattern.slice(0, -1)));
}

function usualName(type: string): string {
  return type.replace('/x-', '/').replace('/jpg', '/jpeg');
}

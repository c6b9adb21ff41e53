import { parseFragment } from 'parse5';

export interface Node {
  tag: string;
  attributes: Record<string, string>;
  text: string;
  children: Node[];
}

/** The spellings that the HTML standard lets each type of input keep. It blanks any other value. */
const SPELLINGS: Record<string, RegExp> = {
  number: /^-?(\d+|\d*\.\d+)(e[+-]?\d+)?$/i,
  date: /^(?!0000)\d{4,}-(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])$/,
  time: /^([01]\d|2[0-3]):[0-5]\d(:[0-5]\d(\.\d{1,3})?)?$/,
  'datetime-local': /^\d{4,}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d(\.\d{1,3})?)?$/,
};

function toNode(source: any): Node {
  const children = (source.childNodes ?? []).map(toNode);
  const attributes = Object.fromEntries(
    (source.attrs ?? []).map(({ name, value }: any) => [name, value]),
  );
  return {
    tag: source.nodeName,
    attributes,
    children,
    text: source.value ?? children.map((child: Node) => child.text).join(''),
  };
}

function descendants(node: Node): Node[] {
  return node.children.flatMap((child) => [child, ...descendants(child)]);
}

function submittedValues({ tag, attributes, text, children }: Node): string[] {
  const { type = 'text', value = '' } = attributes;
  if (tag === 'textarea') return [text];
  if (tag === 'select') {
    const options = descendants({ children } as Node).filter((node) => node.tag === 'option');
    const selected = options.filter((option) => 'selected' in option.attributes);
    const chosen = 'multiple' in attributes ? selected : [selected.at(-1) ?? options[0]];
    return chosen.flatMap((option) =>
      option && !('disabled' in option.attributes) ? option.attributes.value! : [],
    );
  }
  if (type === 'checkbox' || type === 'radio') return 'checked' in attributes ? [value] : [];
  if (SPELLINGS[type]) return [SPELLINGS[type].test(value) ? value : ''];
  if (type === 'hidden') return [value];
  const line = value.replace(/[\r\n]/g, '');
  return [type === 'email' || type === 'url' ? line.trim() : line];
}

/** Rendered HTML as a browser reads it. */
export function pageOf(html: string) {
  const nodes = descendants(toNode(parseFragment(html)));
  const controls = nodes.filter(
    ({ tag, attributes }) => ['input', 'select', 'textarea'].includes(tag) && attributes.name,
  );
  const control = (name: string) => controls.find(({ attributes }) => attributes.name === name)!;
  return {
    nodes,
    control,
    all: (tag: string) => nodes.filter((node) => node.tag === tag),
    options: (name: string) =>
      descendants(control(name))
        .filter(({ tag }) => tag === 'option')
        .map(({ attributes, text }) => [attributes.value, text]),
    /** What the browser submits after these edits. An empty list unticks or deselects. */
    body(edits: Record<string, string | number | (string | number)[]> = {}): URLSearchParams {
      const body = new URLSearchParams();
      for (const node of controls.filter(
        ({ attributes }) => !('disabled' in attributes) && !Object.hasOwn(edits, attributes.name!),
      )) {
        for (const value of submittedValues(node))
          body.append(node.attributes.name!, value.replace(/\r\n?|\n/g, '\r\n'));
      }
      for (const [name, values] of Object.entries(edits))
        for (const value of [values].flat()) body.append(name, String(value));
      return body;
    },
  };
}

type Child =
  | 'id'
  | 'key'
  | 'left'
  | 'right'
  | 'object'
  | 'property'
  | 'callee'
  | 'expression'
  | 'argument'
  | 'declaration'
  | 'superClass'
  | 'local'
  | 'imported';
type Children =
  'arguments' | 'declarations' | 'specifiers' | 'properties' | 'params' | 'expressions' | 'quasis';

/** The parts of Babel's nodes that are read by name. */
export type SyntaxNode = {
  type: string;
  name?: string;
  kind?: string;
  operator?: string;
  computed?: boolean;
  value?: unknown;
  init?: SyntaxNode | null;
  body?: SyntaxNode | SyntaxNode[];
} & { [Name in Child]?: SyntaxNode } & { [Name in Children]?: SyntaxNode[] };

/** A local name → the name it was exported under, or null for a whole module. */
export type Imports = Map<string | undefined, string | null>;

/**
 * Listed here, so that neither the parser's own order nor a property it adds later changes a
 * checksum.
 */
const CHILDREN = [
  'label',
  'id',
  'key',
  'params',
  'param',
  'init',
  'test',
  'update',
  'left',
  'right',
  'discriminant',
  'cases',
  'callee',
  'tag',
  'quasi',
  'arguments',
  'object',
  'property',
  'argument',
  'expression',
  'expressions',
  'elements',
  'properties',
  'value',
  'declarations',
  'consequent',
  'alternate',
  'block',
  'handler',
  'finalizer',
  'body',
];

const CONTROL_FLOW =
  /^(If|For|ForIn|ForOf|While|DoWhile|Switch|Return|Throw|Try|Break|Continue)Statement$/;
const MEANINGFUL = /^(New|Conditional|This)Expression$|^NullLiteral$/;
const TYPE_WRAPPER = /^TS(As|Satisfies|NonNull|Instantiation)Expression$|^TSTypeAssertion$/;

export function isNode(value: unknown): value is SyntaxNode {
  return typeof (value as SyntaxNode | null | undefined)?.type === 'string';
}

/**
 * The names, values, operators and control flow of some code, the same before and after
 * compilation.
 */
export function tokensOf(code: unknown, imports: Imports): string[] {
  const tokens: string[] = [];

  function visit(node: unknown): void {
    if (Array.isArray(node)) return node.forEach(visit);
    if (!isNode(node)) return;
    const { type } = node;
    if (type.startsWith('TS')) return TYPE_WRAPPER.test(type) ? visit(node.expression) : undefined;
    if (type === 'Identifier') return name(imports.get(node.name) ?? node.name);
    if (type === 'TemplateLiteral') return template(node);
    if (type === 'RegExpLiteral')
      return void tokens.push(
        `/${String(Reflect.get(node, 'pattern'))}/${String(Reflect.get(node, 'flags'))}`,
      );
    if (type === 'StringLiteral') return void tokens.push(`"${String(node.value)}`);
    if (/^(Numeric|Boolean|BigInt)Literal$/.test(type)) return name(String(node.value));
    if (node.operator === 'void' && node.argument?.value === 0) return name('undefined');
    if (type.endsWith('MemberExpression') && !node.computed) return member(node);
    if (type === 'ObjectProperty' && !node.computed) return property(node);
    // CommonJS output calls an imported function as (0, module.name)().
    if (type === 'SequenceExpression' && node.expressions?.[0]?.value === 0)
      return visit(node.expressions.slice(1));
    const asyncBody = downlevelledAsyncBody(node);
    if (asyncBody) return visit(asyncBody);

    if (node.operator) tokens.push(node.operator);
    if (CONTROL_FLOW.test(type) || MEANINGFUL.test(type)) tokens.push(type);
    for (const child of CHILDREN) visit(Reflect.get(node, child));
  }

  function name(text: unknown): void {
    tokens.push(String(text));
  }

  function member({ object, property }: SyntaxNode): void {
    if (object?.type !== 'Identifier' || imports.get(object.name) !== null) visit(object);
    name(property?.name ?? property?.id?.name);
  }

  function property({ key, value }: SyntaxNode): void {
    name(key?.name ?? key?.value);
    visit(value);
  }

  function template({ quasis = [], expressions = [] }: SyntaxNode): void {
    quasis.forEach((quasi, index) => {
      const { cooked, raw } = quasi.value as { cooked: string | null; raw: string };
      tokens.push(`"${cooked ?? raw}`);
      visit(expressions[index]);
    });
  }

  visit(code);
  return tokens;
}

/**
 * The generator in `return __awaiter(this, void 0, void 0, function* () {})`, which tsc emits below
 * ES2017.
 */
function downlevelledAsyncBody(node: SyntaxNode): unknown {
  const call = node.type === 'ReturnStatement' ? node.argument : node;
  const helper = call?.callee?.name ?? call?.callee?.property?.name;
  return helper === '__awaiter' ? call?.arguments?.at(-1)?.body : undefined;
}

import { stripVTControlCharacters, styleText } from 'node:util';

export type Style = 'bold' | 'dim' | 'red' | 'green' | 'yellow' | 'cyan';

/** Prints for people, or with `--json` exactly one JSON document on standard output. */
export class Output {
  readonly json: boolean;
  readonly #coloured: boolean;
  #printedData = false;
  #included: object = {};

  constructor(options: { json: boolean }) {
    this.json = options.json;
    this.#coloured = !options.json && process.stdout.isTTY === true && process.stdout.hasColors();
  }

  /** Text for people; silent under `--json`. */
  line(text = ''): void {
    if (!this.json) process.stdout.write(`${text}\n`);
  }

  /** Aligned columns for people; silent under `--json`. */
  table(header: string[], rows: string[][]): void {
    const width = (cell = ''): number => stripVTControlCharacters(cell).length;
    const widths = header.map((title, column) =>
      rows.reduce((most, row) => Math.max(most, width(row[column])), title.length),
    );
    const format = (row: string[]): string =>
      row
        .map((cell, column) => cell + ' '.repeat((widths[column] ?? 0) - width(cell)))
        .join('  ')
        .trimEnd();
    this.line([this.style('bold', format(header)), ...rows.map(format)].join('\n'));
  }

  /** Puts these properties first in the JSON document, unless that is a list. */
  include(properties: object): void {
    this.#included = { ...this.#included, ...properties };
  }

  /** The result for programs; silent without `--json`. */
  data(value: object): void {
    if (!this.json) return;
    this.#printedData = true;
    const document = Array.isArray(value) ? value : { ...this.#included, ...value };
    process.stdout.write(`${JSON.stringify(document, bigIntAsText, 2)}\n`);
  }

  /** Goes to standard error. With `--json` it is also the document, unless one was printed. */
  failure(error: { code: string; message: string }): void {
    this.note(`${this.style('red', 'Error:')} ${error.message}`);
    if (!this.#printedData) this.data({ error });
  }

  /** Warnings and progress go to standard error, so that they never mix with a result. */
  note(text: string): void {
    process.stderr.write(`${text}\n`);
  }

  warn(text: string): void {
    this.note(this.style('yellow', `Warning: ${text}`));
  }

  style(style: Style, text: string): string {
    return this.#coloured ? styleText(style, text) : text;
  }
}

function bigIntAsText(_key: string, value: unknown): unknown {
  return typeof value === 'bigint' ? String(value) : value;
}

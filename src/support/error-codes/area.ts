/** The codes of one section of docs/errors.md. Causes and remedies are Markdown sentences. */
export interface ErrorArea {
  title: string;
  codes: Record<string, { cause: string; remedy: string }>;
}

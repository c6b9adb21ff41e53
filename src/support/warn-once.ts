const said = new Set<string>();

/** For what is found while files load, before any logger of the user's exists. */
export function warnOnce(message: string): void {
  if (said.has(message)) return;
  said.add(message);
  console.error(`typeorm-bundle: Warning: ${message}`);
}

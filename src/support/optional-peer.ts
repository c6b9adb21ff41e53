import { BundleError } from './bundle-error.js';

/** Runs `load`, which imports the optional peer `name`, and says how to install it when it is missing. */
export async function importPeer<T>(
  name: string,
  purpose: string,
  load: () => Promise<T>,
): Promise<T> {
  try {
    return await load();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (!code?.endsWith('MODULE_NOT_FOUND') || !message.includes(`'${name}'`)) throw error;
    throw missingPeer(name, purpose, error);
  }
}

export function missingPeer(name: string, purpose: string, cause: unknown): BundleError {
  return new BundleError(
    'PACKAGE_MISSING',
    `${purpose} needs the package "${name}". Run: npm install ${name}`,
    { cause },
  );
}

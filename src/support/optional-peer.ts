import { BundleError } from './bundle-error.js';

/**
 * For `import(name).catch(…)`: says how to install the optional peer `name` when it is missing.
 * The `catch` also tells a bundler that the package may be absent.
 */
export function explainMissingPeer(name: string, purpose: string): (error: unknown) => never {
  return (error) => {
    if (!isMissingPackage(error, name)) throw error;
    throw new BundleError(
      'PACKAGE_MISSING',
      `${purpose} needs the package "${name}". Run: npm install ${name}`,
      { cause: error },
    );
  };
}

export function isMissingPackage(error: unknown, name: string): boolean {
  const { code, message } = error as NodeJS.ErrnoException;
  return code?.endsWith('MODULE_NOT_FOUND') === true && message.includes(`'${name}'`);
}

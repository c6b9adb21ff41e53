import { ASSETS } from '../../support/assets.js';

/** The browser script behind search mode and "add a row". Serve it as `text/javascript`. */
export function formsScript(): string {
  return ASSETS['forms.js'];
}

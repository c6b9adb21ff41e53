/** The text of each file in assets/, by name. scripts/embed-assets.js writes this module. */
export declare const ASSETS: Record<'forms.js', string>;

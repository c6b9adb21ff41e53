import { isBlank } from '../codecs/codec.js';
import { own, type Data } from './body.js';

// Without JavaScript, searching for a choice or adding a row takes a round trip. The form is
// submitted, nothing is checked or saved, and it comes back with all its input.

/** The name of the buttons that ask for one. Their value is the HTML id of the field. */
export const DETOUR = '_detour';

/** Starts the name of the input for a field's search text. Its HTML id follows. */
export const SEARCH_TEXT = '_search:';

/** Text in a search input counts even if Save was pressed, or Enter: it must not get lost. */
export function isDetour(data: Data): boolean {
  const isSearch = (name: string) => name.startsWith(SEARCH_TEXT) && !isBlank(data[name]);
  return own(data, DETOUR) !== undefined || Object.keys(data).some(isSearch);
}

export function searchTextFor(data: Data | undefined, id: string): string | undefined {
  const text = own(data, SEARCH_TEXT + id);
  if (typeof text === 'string' && !isBlank(text)) return text;
  return own(data, DETOUR) === id ? '' : undefined;
}

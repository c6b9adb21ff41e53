// The validation and markup that the hand-written contenders share. They do less than a form
// library: no stale check, no messages.
import type { Body } from './workload.js';

export interface Option {
  id: number;
  name: string;
}

const ENTITIES = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };
const entityOf = (character: string) => ENTITIES[character as keyof typeof ENTITIES];
const escape = (value: unknown) => String(value ?? '').replace(/[&<>"]/g, entityOf);
const labelOf = (name: string) => `<label for="${name}">${name}</label>`;

export const SCALARS = [
  'name',
  'headline',
  'url',
  'notes',
  'unitCost',
  'weight',
  'active',
  'startsOn',
] as const;

export function renderByHand(
  row: object,
  selects: [name: string, options: Option[], chosen: number[]][],
): string {
  let html = '<form method="post">';
  for (const name of SCALARS) {
    const value = escape(Reflect.get(row, name));
    html += `${labelOf(name)}<input id="${name}" name="${name}" value="${value}">`;
  }
  for (const [name, options, ids] of selects) {
    const chosen = new Set(ids);
    const multiple = name === 'tags' ? ' multiple' : '';
    html += `${labelOf(name)}<select id="${name}" name="${name}"${multiple}>`;
    for (const { id, name: label } of options)
      html += `<option value="${id}"${chosen.has(id) ? ' selected' : ''}>${escape(label)}</option>`;
    html += '</select>';
  }
  return `${html}<button>Save</button></form>`;
}

export function check(condition: unknown): void {
  if (!condition) throw new Error('The form is not valid.');
}

export function validateByHand(body: Body) {
  const matching = (value: string, pattern: RegExp) => (check(pattern.test(value)), value);
  const integer = (value: string) => Number(matching(value, /^\d{1,9}$/));
  const scalars = {
    name: matching(body.name.trim(), /^.{1,80}$/u),
    headline: matching(body.headline.trim(), /^.{1,120}$/u),
    url: matching(body.url.trim(), /^.{1,200}$/u),
    notes: body.notes.trim() || null,
    unitCost: matching(body.unitCost, /^\d{1,8}(\.\d\d?)?$/),
    weight: integer(body.weight),
    active: body.active === '1',
    startsOn: matching(body.startsOn, /^\d{4}-\d\d-\d\d$/),
  };
  return {
    scalars,
    ids: {
      adGroup: integer(body.adGroup),
      campaign: integer(body.campaign),
      template: integer(body.template),
    },
    tags: [...new Set(body.tags.map(integer))],
  };
}

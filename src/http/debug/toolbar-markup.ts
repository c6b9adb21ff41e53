import { inspect } from 'node:util';
import { html, raw } from 'hono/html';
import type { RecordedQuery, RepeatedQuery } from './repeated-queries.js';

export interface RequestProfile {
  method: string;
  status: number;
  route: string | undefined;
  milliseconds: number;
  queries: RecordedQuery[];
  queryMilliseconds: number;
  repeated: RepeatedQuery[];
}

const MOST_QUERIES_SHOWN = 200;

const STYLE = `
#debug-toolbar { all: initial; display: block; position: fixed; inset: auto 0 0;
  z-index: 2147483647; max-height: 60vh; overflow: auto; background: #16181d; color: #e6e8ec;
  font: 12px/1.5 ui-monospace, monospace }
#debug-toolbar summary { position: sticky; top: 0; padding: 7px 12px; background: #16181d;
  cursor: pointer }
#debug-toolbar summary span { margin-right: 16px }
#debug-toolbar p, #debug-toolbar li { margin: 0; padding: 6px 12px; border-top: 1px solid #2c303a;
  overflow-wrap: anywhere }
#debug-toolbar ol { margin: 0; padding: 0; list-style: none }
#debug-toolbar code { font: inherit; color: inherit; background: none }
#debug-toolbar i { font-style: normal; color: #9aa4b5 }
#debug-toolbar b { color: #ffc857 }`;

export async function toolbarMarkup(profile: RequestProfile): Promise<string> {
  const { method, status, route, queries, repeated } = profile;
  const hidden = queries.length - MOST_QUERIES_SHOWN;
  const noun = queries.length === 1 ? 'query' : 'queries';
  return html`<style>${raw(STYLE)}</style>
<details id="debug-toolbar">
  <summary>
    <span>${status} ${method} ${route}</span>
    <span>${duration(profile.milliseconds)}</span>
    <span>${queries.length} ${noun} in ${duration(profile.queryMilliseconds)}</span>
    ${repeated.length > 0 && html`<b>N+1 suspected</b>`}
  </summary>
  ${repeated.map(repeatedMarkup)}
  <ol>${queries.slice(0, MOST_QUERIES_SHOWN).map(queryMarkup)}</ol>
  ${hidden > 0 && html`<p>and ${hidden} more</p>`}
</details>
`;
}

function repeatedMarkup({ sql, count }: RepeatedQuery): ReturnType<typeof html> {
  const advice = 'Load these rows with one query or a join:';
  return html`<p><b>Ran ${count} times.</b> ${advice} <code>${sql}</code></p>`;
}

function queryMarkup({
  sql,
  parameters,
  milliseconds,
  error,
}: RecordedQuery): ReturnType<typeof html> {
  const values =
    parameters === undefined
      ? ''
      : inspect(parameters, { maxArrayLength: 20, maxStringLength: 100 });
  const outcome = error ? html`<b>failed</b>` : '';
  const time = duration(milliseconds);
  return html`<li><i>${time}</i> ${outcome} <code>${sql}</code> <i>${values}</i></li>`;
}

function duration(milliseconds: number): string {
  return `${milliseconds.toFixed(1)} ms`;
}

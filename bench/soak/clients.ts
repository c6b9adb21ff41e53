import { setTimeout as sleep } from 'node:timers/promises';

/** A request that takes longer counts as hanging. */
const PATIENCE = 60_000;
const EDITS = 2;

/**
 * What a client was told about one variant. Revision 0 creates it; each later one renames it, swaps
 * its tags and adds a placement.
 */
export interface Story {
  code: string;
  /** The last revision that was answered with a redirect, or -1. */
  acknowledged: number;
  /** The next one was answered with 500, which leaves its outcome open. */
  uncertain: boolean;
}

export const tagsAt = (revision: number): number[] => [1, 2, 3].map((tag) => tag + revision);

/**
 * Browsers that create and edit variants through the application's forms, until they are stopped.
 */
export class Clients {
  readonly stories: Story[] = [];
  readonly outcomes: Record<string, number> = {};
  requests = 0;
  slowest = 0;
  #stopping = false;
  readonly #base: string;
  readonly #adGroup: number;
  readonly #running: Promise<void>[];

  constructor(base: string, count: number, adGroup: number) {
    this.#base = base;
    this.#adGroup = adGroup;
    this.#running = Array.from({ length: count }, () => this.#browse());
  }

  async stop(): Promise<void> {
    this.#stopping = true;
    await Promise.all(this.#running);
  }

  async #browse(): Promise<void> {
    const jar = { cookie: '' };
    while (!this.#stopping) {
      const story = { code: `soak-${this.stories.length}`, acknowledged: -1, uncertain: false };
      this.stories.push(story);
      let path: string | undefined = '/ad-variants/new';
      while (path && story.acknowledged < EDITS && !this.#stopping)
        path = await this.#revise(path, story, jar);
      if (!path) await sleep(200);
    }
  }

  /** Opens the form and posts the next revision. Gives the path that it was sent on to. */
  async #revise(path: string, story: Story, jar: { cookie: string }): Promise<string | undefined> {
    const page = await this.#request(path, jar);
    if (page?.status !== 200) return undefined;
    const answer = await this.#request(path, jar, this.#fillIn(page.text, story));
    story.uncertain = answer === undefined || answer.status === 500;
    if (answer?.status !== 303) return undefined;
    story.acknowledged++;
    return answer.location?.split('?')[0];
  }

  #fillIn(html: string, { code, acknowledged }: Story): URLSearchParams {
    const revision = acknowledged + 1;
    const body = new URLSearchParams({
      name: `revision ${revision}`,
      trackingCode: code,
      status: 'draft',
      costType: 'CPC',
      unitCost: '1.50',
      adGroup: String(this.#adGroup),
    });
    for (const [input] of html
      .replace(/<template[^]*?<\/template>/g, '')
      .matchAll(/<input [^>]*>/g)) {
      const [name, value = ''] = ['name', 'value'].map(
        (attribute) => new RegExp(` ${attribute}="([^"]*)"`).exec(input)?.[1],
      );
      if (
        name &&
        (input.includes('type="hidden"') || /^placements\[\d+\]\[(site|dailyClicks)\]$/.test(name))
      )
        body.set(name, value);
    }
    for (const tag of tagsAt(revision)) body.append('tags', String(tag));
    body.set(`placements[${revision}][site]`, `site-${revision}.example`);
    body.set(`placements[${revision}][dailyClicks]`, '1');
    return body;
  }

  async #request(path: string, jar: { cookie: string }, body?: URLSearchParams) {
    const method = body ? 'POST' : 'GET';
    const start = performance.now();
    let outcome = 'no answer';
    try {
      const response = await fetch(new URL(path, this.#base), {
        method,
        body,
        headers: jar,
        redirect: 'manual',
        signal: AbortSignal.timeout(PATIENCE),
      });
      const text = await response.text();
      jar.cookie = response.headers.getSetCookie()[0]?.split(';')[0] ?? jar.cookie;
      outcome = String(response.status);
      return { status: response.status, text, location: response.headers.get('Location') };
    } catch {
      return undefined;
    } finally {
      this.requests++;
      this.slowest = Math.max(this.slowest, performance.now() - start);
      this.outcomes[`${method} ${outcome}`] = (this.outcomes[`${method} ${outcome}`] ?? 0) + 1;
    }
  }
}

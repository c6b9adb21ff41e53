import type { EntityManager } from 'typeorm';
import type { AppContext, RequestHandler } from 'typeorm-bundle/http';
import { AdVariantForm } from '../ad-variant-form.js';

/** Shows and saves the form: for the variant that the route names, or for a new one. */
export class EditAdVariant implements RequestHandler {
  constructor(private readonly em: EntityManager) {}

  async handle(c: AppContext): Promise<Response> {
    const id = c.req.param('id');
    const form = id ? await AdVariantForm.load(this.em, id) : AdVariantForm.create(this.em);
    if (!form) return c.notFound();
    const show = async (status: 200 | 409 | 422, notice?: string) => {
      const page = { id, form: await form.renderParts(), image: form.entity.image, notice };
      return c.var.render('ad-variants::edit', { ...page, stale: status === 409 }, status);
    };
    if (c.req.method !== 'POST') return show(200, c.req.query('notice'));

    const result = await form.submit(c.var.body);
    if (result.ok) {
      const notice = id ? 'saved' : 'created';
      return c.redirect(c.var.url('ad_variants.edit', { id: result.entity.id }, { notice }), 303);
    }

    // The same form again, with its messages and what the user typed. There are no messages after a search or a new row without JavaScript.
    const messages = Object.values(result.messages).flat();
    if (messages.some(({ code }) => code === 'conflict' || code === 'stale')) return show(409);
    return show(messages.length > 0 ? 422 : 200);
  }
}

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
    if (c.req.method !== 'POST') {
      return c.var.render('ad-variants::edit', {
        id,
        form: await form.renderParts(),
        notice: c.req.query('notice'),
      });
    }

    const result = await form.submit(c.var.body);
    if (result.ok)
      return c.redirect(
        c.var.url(
          'ad_variants.edit',
          { id: result.entity.id },
          { notice: id ? 'saved' : 'created' },
        ),
        303,
      );

    // The same form again, now with its messages and what the user typed.
    const stale = result.messages._form?.some(({ code }) => code === 'stale');
    return c.var.render(
      'ad-variants::edit',
      { id, form: await form.renderParts(), stale },
      stale ? 409 : 422,
    );
  }
}

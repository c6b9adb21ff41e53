import type { EntityManager } from 'typeorm';
import type { AppContext, RequestHandler } from 'typeorm-bundle/http';
import { AdVariant } from '../../entities/ad-variant.js';
import { images } from '../images.js';

/**
 * Asks on GET and deletes on POST. The database removes the variant's placements and tag links with
 * it.
 */
export class DeleteAdVariant implements RequestHandler {
  constructor(private readonly em: EntityManager) {}

  async handle(c: AppContext): Promise<Response> {
    const variant = await this.em.findOneBy(AdVariant, { id: Number(c.req.param('id')) });
    if (!variant) return c.notFound();
    if (c.req.method !== 'POST') return c.var.render('ad-variants::delete', { variant });

    await this.em.delete(AdVariant, variant.id);
    if (variant.image) await images.remove(variant.image);
    return c.redirect(c.var.url('ad_variants', {}, { notice: 'deleted' }), 303);
  }
}

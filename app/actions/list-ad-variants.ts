import type { EntityManager } from 'typeorm';
import { paginate } from 'typeorm-bundle';
import type { AppContext, RequestHandler } from 'typeorm-bundle/http';
import { AdVariant, STATUSES } from '../../entities/ad-variant.js';

export class ListAdVariants implements RequestHandler {
  constructor(private readonly em: EntityManager) {}

  async handle(c: AppContext): Promise<Response> {
    const status = STATUSES.find((known) => known === c.req.query('status'));
    const page = await paginate(this.em.getRepository(AdVariant), {
      page: c.req.query('page'),
      perPage: 10,
      where: status && { status },
      relations: { adGroup: true, product: true, tags: true },
      order: { id: 'DESC' },
    });
    return c.var.render('ad-variants::list', {
      page,
      status,
      statuses: STATUSES,
      notice: c.req.query('notice'),
    });
  }
}

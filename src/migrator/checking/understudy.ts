import type { QueryRunner } from 'typeorm';
import type { PlatformRunner } from '../../orm/transactions/platform-runner.js';
import { isAnswer, isDenied } from '../../schema/statements/server-errors.js';
import { splitAt, textOf, tokenize, type Token } from '../../schema/statements/tokens.js';
import { BundleError, causesOf, messageOf } from '../../support/bundle-error.js';
import { excerptOf, safeMessage } from '../running/excerpt.js';
import { withChecks } from '../running/generated.js';
import { inlineParameters } from '../running/inline-parameters.js';
import { intercepting, override, type Interceptor, type Statement } from '../running/intercept.js';
import type { Action } from '../running/plan.js';
import type { Replay } from '../running/replay.js';
import { takesSeveral } from '../running/several-statements.js';
import { isChange, kindOf } from '../running/statements.js';
import { answerRead } from './answer-read.js';
import { judgeStatement, type Stage } from './judge-statement.js';
import type { Rehearsed } from './rehearsed.js';

const NO_ROWS_CHANGED = { affectedRows: 0, changedRows: 0, insertId: 0 };
const STEERS_TRANSACTION = /^\s*(savepoint|release|rollback)\b/i;

/** Runs one migration's code in the server's stead. None of its statements is sent as it came. */
export class Understudy {
  readonly #stage: Stage;
  readonly #replay: Replay;
  readonly #result: Rehearsed;
  /** Why the code cannot be followed any further. */
  #stop: string | undefined;
  /** A failure of the rehearsal itself, which the migration's code must not be able to swallow. */
  #fault: { error: unknown } | undefined;

  constructor(stage: Stage, action: Action, replay: Replay) {
    this.#stage = stage;
    this.#replay = replay;
    this.#result = { ...action, statements: [], concerns: [], checks: [] };
  }

  async play(): Promise<Rehearsed> {
    const { session, review, mirror } = this.#stage;
    const result = this.#result;
    await mirror.enter(result.migration.generated !== undefined);
    const ending = await intercepting(
      session.runner,
      (runner) => this.#interceptorFor(runner),
      () => this.#runCode(),
    ).then(
      () => undefined,
      (error: unknown) => ({ error }),
    );
    if (this.#fault) throw this.#fault.error;
    if (!ending && !this.#stop) this.#replay.finish();
    this.#conclude(ending);
    await review.replacements.suggest();
    if (ending || this.#stop)
      review.tables.doubt ??= `${result.migration.name} was not followed to its end`;
    return result;
  }

  async #runCode(): Promise<void> {
    const { runner, settings } = this.#stage.session;
    const { migration, direction, checks } = this.#result;
    // The instance that will run for real must not remember the rehearsal.
    const type = migration.instance.constructor as new () => typeof migration.instance;
    const instance = withChecks({ ...migration, instance: new type() }, async (carried) => {
      checks.push(...carried);
    });
    if (instance.transaction ?? settings.transactional) await runner.startTransaction();
    try {
      await instance[direction](runner);
    } finally {
      while (runner.isTransactionActive) await runner.rollbackTransaction();
    }
  }

  #interceptorFor(runner: QueryRunner): Interceptor {
    override(runner as PlatformRunner, 'pump', async () => this.#halt('it streams rows'));
    // Only the session's own connection is read-only, and only that one is ever needed.
    if (runner !== this.#stage.session.runner)
      override(runner, 'connect', async () => this.#halt('it uses a connection of its own'));
    return async (statement) => {
      const { rows = NO_ROWS_CHANGED, rejection } = await this.#receive(statement).catch(
        (error: unknown) => {
          if (!this.#stop) this.#fault ??= { error };
          throw error;
        },
      );
      if (rejection) throw rejection;
      const records = Array.isArray(rows) ? rows : [];
      return statement.structured ? { raw: rows, records, affected: 0 } : rows;
    };
  }

  async #receive(statement: Statement): Promise<{ rows?: object; rejection?: unknown }> {
    const { session, mirror } = this.#stage;
    const whole = kindOf(statement.sql, session.platform);
    if (/^(begin|end|unlock)$/.test(whole) || STEERS_TRANSACTION.test(statement.sql)) return {};
    if (this.#stop) this.#halt(this.#stop);
    if (isChange(whole) && this.#replay.skips(statement)) return {};

    const sql = inlineParameters(session, statement.sql, statement.parameters);
    const tokens = tokenize(sql, mirror.syntax);
    const parts = splitAt(tokens, ';');
    if (whole === 'read') return this.#read(parts[0] ?? [], statement);
    const isSplit =
      parts.length <= 1 || (whole === 'other' && (await takesSeveral(session.store.runner)));
    for (const part of isSplit ? parts : [tokens]) {
      const text = parts.length === 1 ? statement.sql : textOf(part);
      if (part[0]?.key === 'USE') this.#halt('it switches to another database');
      const kind = kindOf(text, session.platform);
      if (/^(begin|end|unlock)$/.test(kind)) continue;
      const judgement = await judgeStatement(this.#stage, part, kind);
      if (!judgement) continue;
      for (const concern of judgement.concerns)
        concern.message = safeMessage(concern.message, text);
      this.#result.statements.push(Object.assign(judgement, { sql, excerpt: excerptOf(text) }));
      if (judgement.rejection) return { rejection: judgement.rejection };
    }
    return {};
  }

  async #read(
    tokens: Token[],
    { sql }: Statement,
  ): Promise<{ rows?: object; rejection?: unknown }> {
    const { session, review } = this.#stage;
    try {
      const answer = await answerRead(session, review.tables, tokens);
      return 'rows' in answer ? answer : this.#halt(`${answer.unknown} (${excerptOf(sql)})`);
    } catch (error) {
      if (isAnswer(error)) return { rejection: error };
      throw error;
    }
  }

  #halt(reason: string): never {
    this.#stop ??= reason;
    throw new BundleError('MIGRATION_NOT_PREVIEWABLE', `The rehearsal stops here: ${reason}.`);
  }

  #conclude(ending: { error: unknown } | undefined): void {
    const { statements, concerns } = this.#result;
    const causes: unknown[] = causesOf(ending?.error);
    const rejections = statements.filter(({ rejection }) => rejection);
    // The code has caught these and gone on, as it will in the real run.
    for (const statement of rejections)
      if (!causes.includes(statement.rejection)) statement.concerns = [];

    if (this.#stop) {
      const message = `The rest of it cannot be judged: ${this.#stop}`;
      concerns.push({ verdict: 'unjudged', message });
    } else if (ending && rejections.every((statement) => statement.concerns.length === 0)) {
      const isSure =
        !this.#stage.review.tables.doubt &&
        !isDenied(ending.error) &&
        statements.every((each) => each.concerns.every(({ verdict }) => verdict !== 'unjudged'));
      const message = `It throws${isSure ? '' : ' in the rehearsal'}: ${messageOf(ending.error)}`;
      concerns.push({ verdict: isSure ? 'fails' : 'unjudged', message });
    }
  }
}

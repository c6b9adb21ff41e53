import type { QueryRunner } from 'typeorm';
import { describeFinding, runChecks } from '../check/data-checks.js';
import type { Dialect } from '../model/dialect.js';
import type { DataCheck, Finding } from '../model/plan.js';
import type { Table } from '../model/schema.js';
import type { Concern, Manner } from './judgement.js';
import type { TrackedTable } from './tracked-table.js';

/** A check, and what keeps its answer from being the last word. */
export interface Question {
  check: DataCheck;
  effect: NonNullable<Concern['effect']>;
  /** Why the rows that it finds may be fine by the time that the statement runs. */
  mayBeCured?: string;
  /** Why other rows may stand in the way by then. */
  mayBeSpoilt?: string;
  /** If the server refuses only some of the rows found, their condition. False for none. */
  refused?: string | false;
}

/** No name can hold this character. */
const PLACEHOLDER = /\0([^\0]*)\0( AS \w+)?/g;
const UNDECIDABLE = /cannot be shown to survive/;
const BREAKS_A_RULE = /would have duplicates|points to rows|break the check/;

/** Puts the planner's checks to the real rows, as earlier statements will have left them. */
export class Examiner {
  /** Writes checks with a placeholder for each table. */
  readonly dialect: Dialect;
  readonly #real: QueryRunner;
  readonly #rows = new Map<string, string>();

  constructor(real: QueryRunner, dialect: Dialect) {
    this.#real = real;
    this.dialect = { ...dialect, quoteTable: (name) => `\0${name}\0` };
  }

  /** From now on, checks of this structure read these rows. */
  show(table: TrackedTable, structure: Table): void {
    this.#rows.set(structure.name, table.rowsSql(structure));
  }

  async ask(questions: Question[], manner: Manner): Promise<Concern[]> {
    const concerns: Concern[] = [];
    for (const question of questions) {
      const { check, effect, mayBeCured, mayBeSpoilt } = question;
      const finding = await this.find(check);
      if (finding) {
        const message = describeFinding(finding);
        const verdict = mayBeCured ? 'unjudged' : await this.#judge(finding, question, manner);
        const words = mayBeCured ? `As the rows are now, ${message}. But ${mayBeCured}` : message;
        concerns.push({ verdict, message: words, finding, effect });
      } else if (mayBeSpoilt) {
        const message = `It is not known whether ${check.problem}, since ${mayBeSpoilt}`;
        concerns.push({ verdict: 'unjudged', message });
      }
    }
    return concerns;
  }

  async find(check: DataCheck): Promise<Finding | undefined> {
    const sql = check.sql.replace(PLACEHOLDER, (_all, name: string, alias: string = ' AS t') => {
      return `${this.#rows.get(name)}${alias}`;
    });
    const [finding] = await runChecks(this.#real, [{ ...check, sql }]);
    return finding;
  }

  async #judge(finding: Finding, question: Question, manner: Manner): Promise<Concern['verdict']> {
    const { check, refused } = question;
    const verdict = verdictOn(finding, manner);
    if (verdict !== 'fails' || manner.isGenerated || refused === undefined) return verdict;
    const refusal =
      refused && (await this.find({ ...check, sql: `${check.sql} AND (${refused})` }));
    return refusal ? 'fails' : 'loses-data';
  }
}

function verdictOn({ check, error }: Finding, manner: Manner): Concern['verdict'] {
  const { risk, problem, repair } = check;
  if (manner.isGenerated) return risk === 'blocked' || error ? 'fails' : 'loses-data';
  if (error !== undefined || UNDECIDABLE.test(problem)) return 'unjudged';
  if (BREAKS_A_RULE.test(problem)) return 'fails';
  if (!manner.isStrict) return 'loses-data';
  if (problem.includes('needs a value')) return manner.refusesZeroDates ? 'fails' : 'loses-data';
  return risk === 'blocked' || repair ? 'fails' : 'loses-data';
}

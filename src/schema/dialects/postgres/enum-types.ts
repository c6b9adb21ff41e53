import { sameList, type Column } from '../../model/schema.js';
import { singleQuote } from '../../model/sql-text.js';

interface EnumType {
  /** The name that columns know it by, even once it has been moved out of the way. */
  known: string;
  /** Its name at this point of the plan, as SQL. */
  name: string;
  members: string[];
  users: number;
}

/**
 * Follows the enum types through a plan: each is created before its first column, and dropped after
 * its last.
 */
export class EnumTypes {
  #types: EnumType[];

  constructor(existing: Map<string, string[]>, columns: Column[]) {
    this.#types = [...existing].map(([name, members]) => ({
      known: name,
      name,
      members,
      users: 0,
    }));
    this.acquire(columns);
  }

  acquire(columns: Column[]): string[] {
    return columns.flatMap((column) => {
      if (!column.members) return [];
      const found = this.#find(column);
      const name = typeName(column);
      const type = found ?? { known: name, name, members: column.members, users: 0 };
      type.users++;
      if (found?.name === name) return [];
      const statements = this.#vacate(name);
      if (found) return [...statements, this.#rename(found, name)];
      this.#types.push(type);
      return [
        ...statements,
        `CREATE TYPE ${name} AS ENUM (${column.members.map(singleQuote).join(', ')})`,
      ];
    });
  }

  release(columns: Column[]): string[] {
    return columns.flatMap((column) => {
      const type = this.#find(column);
      if (!type || --type.users > 0) return [];
      this.#types = this.#types.filter((other) => other !== type);
      return [`DROP TYPE ${type.name}`];
    });
  }

  #find(column: Column): EnumType | undefined {
    return (
      column.members &&
      this.#types.find(
        ({ known, members }) => known === typeName(column) && sameList(members, column.members),
      )
    );
  }

  #vacate(name: string): string[] {
    const holder = this.#types.find((type) => type.name === name);
    if (!holder) return [];
    for (let number = 1; ; number++) {
      const aside = name.replace(LAST_PART, `"old_enum_${number}"`);
      if (!this.#types.some((type) => type.name === aside)) return [this.#rename(holder, aside)];
    }
  }

  #rename(type: EnumType, name: string): string {
    const statement = `ALTER TYPE ${type.name} RENAME TO ${name.slice(name.search(LAST_PART))}`;
    type.name = name;
    return statement;
  }
}

const LAST_PART = /"(?:[^"]|"")*"$/;

function typeName({ type }: Column): string {
  return type.replace(/\[\]$/, '');
}

import { randomUUID } from 'node:crypto';
import { LOOPBACK, waitUntil } from './host.js';
import { findMysql8, MysqlServer, planMysql, type MysqlSetup } from './mysql.js';
import { breakLink, startProxy, type Link, type Proxy } from './proxy.js';
import { disposeAll } from './server.js';

/** Clients reach a member here. The other members reach it through a proxy on 127.0.0.1. */
const MEMBER_HOST = '127.0.0.2';

export class Member extends MysqlServer {
  readonly address = `${MEMBER_HOST}:${this.port}`;
  /** It signs in to the others under this name, by which the proxies know its connections. */
  readonly account = `member${this.port}`;

  async join(): Promise<void> {
    await this.query("START GROUP_REPLICATION USER = ?, PASSWORD = ''", [this.account]);
  }

  async uuid(): Promise<string> {
    const [{ uuid }] = await this.query('SELECT @@server_uuid AS uuid');
    return uuid;
  }

  /** The members that it takes to be online. */
  async view(): Promise<{ port: number; role: string }[]> {
    return this.query(
      `SELECT MEMBER_PORT AS port, MEMBER_ROLE AS role
       FROM performance_schema.replication_group_members WHERE MEMBER_STATE = 'ONLINE'`,
    );
  }
}

/** MySQL's own cluster: Group Replication on three real nodes. */
export class Group {
  readonly members: Member[];
  readonly #proxies = new Map<Member, Proxy>();
  #isolated?: Member;

  static async start(setup: MysqlSetup = {}): Promise<Group> {
    const name = randomUUID();
    const plans = await Promise.all([1, 2, 3].map((id) => planMember(id, name, setup)));
    const group = new Group(plans.map((plan) => new Member(plan)));
    try {
      await group.#form();
    } catch (error) {
      await group.dispose();
      throw error;
    }
    return group;
  }

  constructor(members: Member[]) {
    this.members = members;
  }

  /** Waits until one of `among` is a primary that takes writes. */
  async primary(among = this.members): Promise<Member> {
    let found: Member | undefined;
    await waitUntil('the group has a primary', async () => {
      for (const member of among) {
        const [{ readOnly }] = await member.query('SELECT @@read_only AS readOnly');
        if (Number(readOnly) === 0) found ??= member;
      }
      return found;
    });
    return found as Member;
  }

  others(member: Member): Member[] {
    return this.members.filter((other) => other !== member);
  }

  /** A planned switchover. */
  async promote(member: Member): Promise<void> {
    await member.query('SELECT group_replication_set_as_primary(?)', [await member.uuid()]);
  }

  /** Cuts the member off from the others. Clients still reach it. */
  isolate(member: Member): void {
    this.#isolated = member;
    for (const [owner, proxy] of this.#proxies)
      for (const link of proxy.links) this.#cutIfIsolated(owner, link);
  }

  heal(): void {
    this.#isolated = undefined;
    for (const { links } of this.#proxies.values())
      for (const link of links) if (link.isCut) breakLink(link);
  }

  /** Brings a member back, whether it was killed, paused, cut off or stopped. */
  async restore(member: Member): Promise<void> {
    this.heal();
    // A member that has lost its group takes long to leave it cleanly.
    await member.kill();
    await member.start();
    await this.#seed(member);
    await waitUntil('the member has joined', () => member.join().then(() => true));
    await this.settled();
  }

  /** Waits until all members are online and have applied each other's commits. */
  async settled(): Promise<void> {
    for (const member of this.members) {
      await waitUntil(`the member on port ${member.port} sees the whole group`, async () => {
        return (await member.view()).length === this.members.length;
      });
      await member.query("SET group_replication_consistency = 'BEFORE'; BEGIN; ROLLBACK");
    }
  }

  async dispose(): Promise<void> {
    for (const proxy of this.#proxies.values()) proxy.dispose();
    await disposeAll(this.members);
  }

  async #form(): Promise<void> {
    for (const member of this.members) {
      const proxy = await startProxy({ host: MEMBER_HOST, port: member.port }, member.port);
      proxy.inspect = (link) => this.#cutIfIsolated(member, link);
      this.#proxies.set(member, proxy);
    }
    await Promise.all(this.members.map((member) => member.launch()));
    for (const member of this.members) {
      const accounts = this.members.map(({ account }) => account).join(', ');
      await member.query(
        `SET sql_log_bin = 0; CREATE USER ${accounts}; GRANT ALL ON *.* TO ${accounts}`,
      );
      await this.#seed(member);
      const isFounding = member === this.members[0];
      await member.query('SET GLOBAL group_replication_bootstrap_group = ?', [isFounding]);
      await member.join();
      await member.query('SET GLOBAL group_replication_bootstrap_group = OFF');
    }
    await this.settled();
  }

  async #seed(member: Member): Promise<void> {
    const seeds = this.members.map(({ port }) => `${LOOPBACK}:${port}`).join(',');
    await member.query('SET GLOBAL group_replication_group_seeds = ?', [seeds]);
  }

  #cutIfIsolated(owner: Member, link: Link): void {
    if (!this.#isolated) return;
    const caller = this.members.find(({ account }) => link.sent.slice(0, 200).includes(account));
    if (caller && (caller === this.#isolated) !== (owner === this.#isolated)) link.isCut = true;
  }
}

async function planMember(id: number, name: string, setup: MysqlSetup) {
  const plan = await planMysql({ ...setup, program: findMysql8(), host: MEMBER_HOST });
  const options = [
    `--server-id=${id}`,
    '--log-bin=binlog',
    '--relay-log=relay',
    '--gtid-mode=ON',
    '--enforce-gtid-consistency=ON',
    `--report-host=${MEMBER_HOST}`,
    '--plugin-load-add=group_replication.so',
    `--group-replication-group-name=${name}`,
    '--group-replication-start-on-boot=OFF',
    '--group-replication-communication-stack=MYSQL',
    `--group-replication-local-address=${LOOPBACK}:${plan.port}`,
    // By default a member is missed after five seconds, and expelled after five more.
    '--group-replication-member-expel-timeout=0',
  ];
  return { ...plan, args: async (folder: string) => [...(await plan.args(folder)), ...options] };
}

// The soak run on a Group Replication group, whose primary fails in each way in turn.
import { found } from '../../test/support/found.js';
import { Group, type Member } from '../../test/support/servers/index.js';
import type { Clients } from '../soak/clients.js';
import { accepted, underLoad } from '../soak/under-load.js';
import { rounded, type BenchOptions } from '../support.js';

interface Fault {
  strike(group: Group, primary: Member): unknown;
  /** Lets the old primary show itself again, while it may still believe that it is in charge. */
  relent?(group: Group, primary: Member): unknown;
  leavesGroup: boolean;
}

const FAULTS: Record<string, Fault> = {
  'planned switchover': {
    strike: (group, primary) => group.promote(found(group.others(primary)[0], 'secondary')),
    leavesGroup: false,
  },
  'kill -9': {
    strike: (_group, primary) => primary.kill(),
    // It comes back outside the group, and writable.
    relent: (_group, primary) => primary.start(),
    leavesGroup: true,
  },
  'paused process': {
    strike: (_group, primary) => primary.freeze(),
    relent: (_group, primary) => primary.thaw(),
    leavesGroup: true,
  },
  partition: {
    strike: (group, primary) => group.isolate(primary),
    relent: (group) => group.heal(),
    leavesGroup: true,
  },
};

async function suffer(fault: Fault, group: Group, clients: Clients, forms: number) {
  await accepted(clients, forms);
  const old = await group.primary();
  const struck = performance.now();
  const striking = fault.strike(group, old);
  await group.primary(group.others(old));
  const elected = performance.now();
  await accepted(clients, 1);
  const resumed = performance.now();
  await striking;
  await fault.relent?.(group, old);
  await accepted(clients, forms);
  if (fault.leavesGroup) await group.restore(old);
  return {
    'new primary after, s': rounded((elected - struck) / 1000, 1),
    'then the first save after, s': rounded((resumed - elected) / 1000, 2),
  };
}

export default async function run({ quick }: BenchOptions): Promise<void> {
  const forms = quick ? 30 : 300;
  const group = await Group.start({ durable: !quick });
  try {
    await underLoad('Group Replication', group.members, async (clients) => {
      const times: Record<string, object> = {};
      for (const [name, fault] of Object.entries(FAULTS))
        times[name] = await suffer(fault, group, clients, forms);
      console.table(times);
      await clients.stop();
      await group.settled();
      return [await group.primary()];
    });
  } finally {
    await group.dispose();
  }
}

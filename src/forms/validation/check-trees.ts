import type { Holder } from '../mapping/metadata.js';
import { TREE_CIRCLE, wouldCircle } from '../storage/ancestors.js';
import { report, type Attempt } from './attempt.js';
import { allDrafts, isChoice, type Draft } from './draft.js';

/**
 * Refuses a move that would put a tree in a circle. Moves that depend on each other are left to the
 * save, which checks each in its turn.
 */
export async function checkTrees(attempt: Attempt, root: Draft): Promise<void> {
  const moves = allDrafts(root).flatMap((draft) => {
    const choices = draft.entries.filter(isChoice);
    const moved = choices.filter(({ field, changed }) => field.tree && changed);
    return moved.map((entry) => ({ draft, entry }));
  });
  const [move, other] = moves;
  if (!move?.draft.stored || other) return;
  const { field, name, value, kept } = move.entry;
  if (!field.tree || attempt.messages.has(name)) return;

  const own = move.draft.stored.entity;
  const held = new Set<unknown>(kept.map(({ entity }) => entity));
  for (const chosen of [value].flat().filter((each) => each && !held.has(each))) {
    const pair = field.many
      ? { node: chosen as Holder, parent: own }
      : { node: own, parent: chosen };
    if (await wouldCircle(attempt.em, field.tree, pair, false))
      return report(attempt, name, TREE_CIRCLE, field);
  }
}

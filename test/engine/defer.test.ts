import { expect } from 'chai';
import { tasksFor } from '../../functions/toolkit/engine/split-jobs.js';

describe('sharing jobs out over tasks', () => {
  const many = (count, make) =>
    Array.from({ length: count }, (_, index) => make(`${'x'.repeat(90)}${index}`));
  const job = { kind: 'reconcile', source: 'notes', database: 'realtime' };

  it('keeps each task small, and each follow-up job after each target and link', () => {
    const next = many(1000, (group) => ({ kind: 'top', of: 'recent', group }));
    const targets = [
      ...many(900, (path) => ({ record: 'r', path })),
      { record: 'r', id: 'i', links: many(1500, String) },
    ];
    const tasks = tasksFor([{ ...job, targets, next }]);
    expect(Math.max(...tasks.map((task) => JSON.stringify(task).length))).to.be.at.most(72_000);
    const pairs = tasks
      .flat()
      .reduce(
        (sum, it) => sum + it.next.length * it.targets.flatMap(({ links }) => links ?? 1).length,
        0,
      );
    expect(pairs).to.equal(1000 * (900 + 1500));
  });
});

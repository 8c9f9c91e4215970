import { expect } from 'chai';
import { pii, realtime } from 'firebreak';
import { z } from 'zod';
import { maintainedIn } from '../../functions/toolkit/maintenance/choose-scans.js';
import { parseRate, RateLimiter } from '../../scripts/maintenance/rate-limiter.js';
import { chooseNames, chooseRange } from '../../scripts/maintenance/scope.js';
import { suspectsIn } from '../../scripts/maintenance/suspects.js';
import { clubModel } from './fixtures/club.js';

describe('the rate limiter', () => {
  /** How many operations pass in each of so many minutes, in batches of 100, after a pause. */
  async function perMinute(rate, minutes, pauseMs = 0) {
    let now = 0;
    const limiter = new RateLimiter(rate, {
      now: () => now,
      sleep: async (ms) => (now += ms + 1e-6),
    });
    const passed = Array(minutes).fill(0);
    for (now += pauseMs; now < minutes * 60_000; await limiter.ready()) {
      passed[Math.floor(now / 60_000)] += 100;
      limiter.spend(100);
    }
    return passed;
  }

  it('ramps up from 500 a second by half every five minutes', async () => {
    const passed = await perMinute('ramp', 11);
    for (const [minute, rate] of Object.entries({ 1: 500, 4: 500, 5: 750, 9: 750, 10: 1125 })) {
      expect(passed[minute] / 60).to.be.closeTo(rate, 4);
    }
  });

  it('holds a fixed rate, and makes up for at most a second of a pause', async () => {
    expect((await perMinute(200, 2, 60_000))[1]).to.be.closeTo(61 * 200, 100);
  });

  it('never waits without a limit, and refuses what is no rate', async () => {
    const limiter = new RateLimiter(parseRate('none'), {
      now: () => 0,
      sleep: () => expect.fail(),
    });
    limiter.spend(1e9);
    await limiter.ready();
    for (const text of ['0', '-1', '1.5', '', 'fast'])
      expect(() => parseRate(text)).to.throw('ramp');
  });
});

describe('the scope of a run', () => {
  const model = clubModel();
  const views = (...asked) => chooseNames(model, maintainedIn(model), asked, '--view');

  it('takes a view by its name or path, and refuses any other word', () => {
    expect(views('realtime_stars', 'best/{noteId}', 'best')).to.deep.equal([
      'firestore_best',
      'realtime_best',
      'realtime_stars',
    ]);
    for (const word of ['star', '', 'realtime_notes', 'constructor']) {
      expect(() => views(word)).to.throw(/--view: .*realtime_cards/);
    }
  });

  it('refuses a bound that is no key, and a range that is empty in either database', () => {
    for (const from of ['', 'a/b', 'a.b', '__x__']) {
      expect(() => chooseRange(model, { from })).to.throw('is not a key');
    }
    expect(() => chooseRange(model, { from: 'b', to: 'b' })).to.throw('must come before');
    expect(() => chooseRange(model, { from: '10', to: '9' })).to.throw('order of realtime');
    expect(() => chooseRange(model, { from: '9', to: '10' })).to.throw('order of firestore');
  });
});

describe('undeclared fields that look like PII', () => {
  const { shape } = realtime('things/{id}', {
    schema: z.object({
      email: z.string(),
      secret: pii(z.object({})),
      guests: z.record(z.string(), z.object({ seat: z.number() })),
      rows: z.array(z.union([z.object({ phone: z.string() }), z.object({ n: z.number() })])),
      extra: z.unknown(),
    }),
  });
  const found = (record) =>
    Object.fromEntries(
      [...suspectsIn(shape, record)].map(([name, signs]) => [name, [...signs].join()]),
    );
  const address = 'someone@example.com';

  it('are found by name and by text, at any depth', () => {
    const record = {
      homeAddress: { line1: '1 Invented Road' },
      date_of_birth: 19910214,
      remark: 'Call +44 20 7946 0958',
      guests: { ann: { seat: 1, contact: address } },
      rows: [{ n: 1, pay: '4242 4242 4242 4242' }],
      extra: { lastName: 'Invented' },
    };
    expect(found(record)).to.deep.equal({
      homeAddress: 'name',
      date_of_birth: 'name',
      remark: 'phone',
      'guests.*.contact': 'email',
      'rows.*.pay': 'card',
      'extra.lastName': 'name',
    });
  });

  it('are not declared fields, empty ones, flags or lookalikes', () => {
    const declared = { email: address, secret: { email: address }, rows: [{ phone: '1' }] };
    const harmless = {
      emailVerified: true,
      phone: '',
      hotel: 'x',
      tip: 1,
      build: 'version 10.15.7',
    };
    expect(found({ ...declared, ...harmless })).to.deep.equal({});
  });

  it("are named without a user's keys", () => {
    const record = {
      [address]: true,
      'Ann Invented': address,
      friends: { ann: { email: address } },
    };
    expect(found(record)).to.deep.equal({ '*': 'email', 'friends.*.email': 'name,email' });
  });
});

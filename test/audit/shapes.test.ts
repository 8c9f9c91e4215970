import { expect } from 'chai';
import { z } from 'zod';
import * as f from '../../functions/toolkit/index.js';
import { compileRules } from '../../rules/compile/index.js';
import { audit } from './rules.js';

describe('audit of the rules for scalars, unions and nested sources', () => {
  it('finds no error, and reads them to the end', () => {
    const mine = { write: f.self('uid') };
    const schema = z.discriminatedUnion('type', [
      z.object({ type: z.literal('person'), name: z.string().max(50) }),
      z.object({ type: z.literal('shop'), tables: z.int() }),
    ]);
    const model = f.defineModel({
      users: f.realtime('users/{uid}', { schema, allow: mine }),
      likes: f.realtime('users/{uid}/likes/{post}', { schema: z.literal(true), allow: mine }),
    });
    const { findings } = audit(compileRules(model).realtime, { table: false });
    expect(findings.filter((it) => it.severity === 'error' || it.id === 'incomplete')).to.eql([]);
  });
});

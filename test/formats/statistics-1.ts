/** The model and the records from which `fixtures/statistics-1.json` was stored. */
import { defineModel, derivedField, firestore, realtime, total } from 'firebreak';
import { z } from 'zod';

export const RECORDS = {
  'polls/p': { title: 'Lunch?' },
  'answers/a': { choice: 'yes', stars: -1.5 },
  'answers/b': { choice: 'n/a', stars: 4 },
};

export function statisticsIn(database: string) {
  const source = { realtime, firestore }[database];
  const polls = source('polls/{poll}', {
    schema: z.object({ title: z.string(), worst: z.number().optional() }),
  });
  const answers = source('answers/{id}', {
    schema: z.object({ choice: z.string(), stars: z.number() }),
  });
  const byPoll = { from: answers, keys: () => ({ poll: 'p' }) };
  const stars = (answer) => answer.stars;
  return defineModel({
    polls,
    answers,
    results: total('results/{poll}', {
      ...byPoll,
      countBy: { votes: (answer) => answer.choice },
      average: { rating: stars },
      min: { worst: stars },
      max: { best: stars },
      read: [],
    }),
    worst: derivedField(polls, 'worst', { ...byPoll, min: stars }),
  });
}

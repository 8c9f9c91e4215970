import { testExactValues } from './exact-values.js';
import { useDatabase } from './raw.js';

describe('exact values on Firestore', () => testExactValues(useDatabase('firestore')));

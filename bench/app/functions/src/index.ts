import { createFunctions } from 'firebreak';
import { model } from './model.js';
import { profileWorker } from './profiler.js';

profileWorker();

export const app = createFunctions(model);
export { baseline } from './baselines.js';

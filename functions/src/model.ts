import { defineModel } from 'firebreak';
import * as chat from './chat.js';
import * as conference from './conference.js';
import * as items from './items.js';
import * as notes from './notes.js';
import * as profiles from './profiles.js';
import * as teams from './teams.js';

export const model = defineModel({
  ...items,
  ...profiles,
  ...notes,
  ...teams,
  ...chat,
  ...conference,
});

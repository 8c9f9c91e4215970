import { expect } from 'chai';
import { createFunctions, defineModel, realtime } from 'firebreak';
import { z } from 'zod';
import { queueName } from '../../functions/toolkit/triggers/queue.js';

function withVariables(variables: object, run: () => unknown) {
  const saved = process.env;
  process.env = { ...variables };
  try {
    return run();
  } finally {
    process.env = saved;
  }
}

function regionsOf(options, variables = {}, modelOptions = {}) {
  const items = realtime('items/{id}', { schema: z.object({}) });
  return withVariables(variables, () => {
    const all = { ...options, repairSchedule: 'every day 03:00' };
    const functions = createFunctions(defineModel({ items }, modelOptions), all);
    return ['items', 'resume', 'repair'].flatMap((name) => functions[name].__endpoint.region);
  });
}

const [US, BELGIUM, SINGAPORE] = ['us-central1', 'europe-west1', 'asia-southeast1'];
const urlIn = (region) => `https://app-default-rtdb.${region}.firebasedatabase.app`;
const configured = (databaseURL) => ({ FIREBASE_CONFIG: JSON.stringify({ databaseURL }) });

describe('the region of a Realtime Database trigger', () => {
  it("is that of the project's instance, or of the model's", () => {
    expect(regionsOf({}, configured(urlIn(BELGIUM)))).to.eql([BELGIUM, US, US]);
    const named = { databaseURL: `${urlIn(SINGAPORE)}/` };
    expect(regionsOf({}, configured(urlIn(BELGIUM)), named)).to.eql([SINGAPORE, US, US]);
    const american = configured('https://app.firebaseio.com');
    expect(regionsOf({ region: BELGIUM }, american)).to.eql([US, BELGIUM, BELGIUM]);
  });

  it('is realtimeRegion if that is given, and region if nothing names one', () => {
    expect(regionsOf({ realtimeRegion: SINGAPORE }, configured(urlIn(BELGIUM)))[0]).to.eql(
      SINGAPORE,
    );
    expect(regionsOf({ region: BELGIUM })[0]).to.eql(BELGIUM);
  });

  it('is us-central1 under the emulators, which raise events nowhere else', () => {
    const emulated = { FUNCTIONS_EMULATOR: 'true' };
    expect(regionsOf({ realtimeRegion: BELGIUM }, emulated)).to.eql([US, US, US]);
    expect(regionsOf({ region: BELGIUM }, emulated)).to.eql([US, BELGIUM, BELGIUM]);
  });
});

describe('the task queue', () => {
  it('moves to a nearby region where there is no Cloud Tasks, or to tasksRegion', () => {
    const region = 'europe-north1';
    expect(regionsOf({ region })).to.eql([region, BELGIUM, BELGIUM]);
    expect(regionsOf({ region, tasksRegion: region })).to.eql([region, region, region]);
  });

  it('never moves abroad unasked', () => {
    const region = 'africa-south1';
    expect(() => regionsOf({ region })).to.throw('Set the option tasksRegion');
    expect(regionsOf({ region, tasksRegion: BELGIUM })).to.eql([region, BELGIUM, BELGIUM]);
    expect(regionsOf({ region }, { FUNCTIONS_EMULATOR: 'true' })).to.eql([US, region, region]);
  });

  it('has the deployed name of the resume function', () => {
    const resource = 'projects/app/locations/us-central1/services';
    for (const [FUNCTION_TARGET, variables, expected] of [
      ['app.notes', {}, 'app-resume'],
      ['app.notes', { K_SERVICE: 'app-notes' }, 'app-resume'],
      ['notes', { K_SERVICE: 'notes' }, 'resume'],
      ['notes', { K_SERVICE: 'eu-notes' }, 'eu-resume'],
      ['a.myApp.old_notes', { K_SERVICE: 'eu-2-a-myapp-old-notes' }, 'eu-2-a-myApp-resume'],
      ['app.app', { K_SERVICE: 'app-app-app' }, 'app-app-resume'],
      ['app.myNotes', { K_SERVICE: 'eu-app-myNotes' }, 'eu-app-resume'],
      ['app.notes', { EVENTARC_CLOUD_EVENT_SOURCE: `${resource}/eu-app-notes` }, 'eu-app-resume'],
    ]) {
      const name = withVariables({ FUNCTION_TARGET, ...variables }, () => queueName(undefined));
      expect(name).to.equal(expected);
    }
  });
});

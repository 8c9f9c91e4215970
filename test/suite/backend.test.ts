import { rmSync, symlinkSync } from 'node:fs';
import { join, relative } from 'node:path';
import { expect } from 'chai';
import { chooseBackends } from '../../scripts/suite/backend.js';
import { findJava } from '../../scripts/suite/java.js';
import { scratchProject } from './scratch-project.js';

const SDK_JAR = 'sdk/platform/cloud-firestore-emulator/cloud-firestore-emulator.jar';
const java = (version: string) => `#!/bin/sh\necho 'openjdk version "${version}"' >&2\n`;

describe('the choice of back ends', () => {
  let project: ReturnType<typeof scratchProject>;
  let env: Record<string, string>;
  const at = (path: string) => join(project.root, path);

  /** The JAR, or else `part`, of each database that would run on Google's emulator. */
  function choose(options = {}, config: object = { database: {}, firestore: {} }, part = 'jar') {
    const original = process.env;
    process.env = env;
    try {
      const google = chooseBackends({ config }, at('tools'), options, () => findJava([at('jvm')]));
      return Object.fromEntries(
        Object.entries(google).map(([name, it]) => [name, relative(project.root, it[part])]),
      );
    } finally {
      process.env = original;
    }
  }
  const realtime = 'jars/database.jar';
  const firestore = 'jars/firestore.jar';

  beforeEach(() => {
    project = scratchProject({
      'bin/java': java('21.0.2'),
      [realtime]: '',
      [firestore]: '',
      'tools/lib/emulator/downloadableEmulatorInfo.json': JSON.stringify({
        database: { downloadPathRelativeToCacheDir: 'database.jar' },
        firestore: { downloadPathRelativeToCacheDir: 'firestore.jar' },
      }),
    });
    env = { PATH: at('bin'), FIREBASE_EMULATORS_PATH: at('jars') };
  });
  afterEach(() => project.remove());

  it("is Google's emulator for each database that has one here", () => {
    expect(choose()).to.deep.equal({ realtime, firestore });
    rmSync(at(realtime));
    expect(choose()).to.deep.equal({ firestore });
    expect(() => choose({ backend: 'official' })).to.throw('firebase setup:emulators:database');
  });

  it("lets a database's own flag win over --backend", () => {
    expect(choose({ backend: 'embedded' })).to.deep.equal({});
    expect(choose({ backend: 'embedded', firestoreBackend: 'official' })).to.deep.equal({
      firestore,
    });
    expect(choose({ backend: 'official', firestoreBackend: 'embedded' })).to.deep.equal({
      realtime,
    });
  });

  it('is embedded when faults are asked for', () => {
    expect(choose({ faults: '1' })).to.deep.equal({});
    expect(() => choose({ backend: 'official', faults: '1' })).to.throw('Leave out --backend');
    expect(() => choose({ firestoreBackend: 'official', faults: '1' })).to.throw(
      'Leave out --firestore-backend',
    );
  });

  it('needs no emulator for a database that the project does not use', () => {
    rmSync(at(realtime));
    expect(choose({ backend: 'official' }, { firestore: {} })).to.deep.equal({ firestore });
    expect(choose({}, { database: {} })).to.deep.equal({});
    expect(() => choose({ realtimeBackend: 'official' }, { firestore: {} })).to.throw('is missing');
  });

  it("finds Firestore by its variable, then in the CLI's cache, then in the Cloud SDK", () => {
    for (const path of [SDK_JAR, 'sdk/bin/gcloud', 'own.jar']) project.write(path, '');
    symlinkSync(at('sdk/bin/gcloud'), at('bin/gcloud'));
    expect(choose().firestore).to.equal(firestore);
    rmSync(at(firestore));
    expect(choose().firestore).to.equal(SDK_JAR);
    env.FIRESTORE_EMULATOR_BINARY_PATH = at('own.jar');
    expect(choose().firestore).to.equal('own.jar');
    rmSync(at('own.jar'));
    expect(() => choose({ backend: 'official' })).to.throw('FIRESTORE_EMULATOR_BINARY_PATH names');
  });

  it('looks past a Java that is too old, and says when none will do', () => {
    rmSync(at('bin/java'));
    expect(() => choose({ backend: 'official' })).to.throw('No Java was found');
    project.write('bin/java', java('1.8.0'));
    expect(choose()).to.deep.equal({});
    expect(() => choose({ backend: 'official' })).to.throw('is version 8. Install Java 21');
    project.write('jvm/a/bin/java', java('17.0.1'));
    project.write('jvm/b/bin/java', java('25'));
    expect(choose({}, undefined, 'java').firestore).to.equal('jvm/b/bin/java');
    project.write('home/bin/java', java('21'));
    env.JAVA_HOME = at('home');
    expect(choose({}, undefined, 'java').firestore).to.equal('home/bin/java');
  });
});

/** Invented projects from before Firebreak, as files by path. */

export const FIRST_GEN = `const functions = require('firebase-functions');
const { z } = require("zod");
exports.app = functions.firestore.document('a/{b}').onWrite(() => z.string());
`;

/** CommonJS functions in `functions/`, on the given packages. */
export function oldProject(dependencies: object, devDependencies: object = {}, node = '18') {
  return {
    'firebase.json':
      '{\n\t// Ours\n\t"functions": { "predeploy": ["lint"] },\n\t"database": { "rules": "database.rules.json" }\n}\n',
    'database.rules.json': '{ "rules": {} }',
    'functions/package.json': {
      main: 'index.js',
      engines: { node },
      dependencies,
      devDependencies,
    },
    'functions/index.js': FIRST_GEN,
  };
}

export const CURRENT = { 'firebase-admin': '^13.10.0', 'firebase-functions': '^7.4.0' };

import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { buildProject } from '../build/index.js';
import { describeBuild } from '../build/report.js';
import { uses } from '../build/targets.js';
import { loadModel, type Project } from '../project/index.js';
import { projectAliases } from '../project/project.js';
import { findFirebaseTools } from '../suite/backend.js';
import { backfillSteps } from './backfill-steps.js';
import { checkTarget, checkUpload, withoutEmulators } from './checks.js';
import { instanceFindings, locationFindings } from './database-checks.js';
import { reportFindings, type Finding } from './findings.js';
import { flagValue, isDeployed } from './flags.js';
import { functionFindings } from './function-checks.js';
import { packageFindings } from './package-checks.js';

/**
 * What the project's files show would go wrong. Without `--project`, the CLI may take a project from
 * `firebase use`, so the checks that depend on the project are left out.
 */
async function findingsInFiles(
  project: Project,
  target: string | undefined,
  words: readonly string[],
): Promise<Finding[]> {
  const model = await loadModel(project);
  const projectId = target && (projectAliases(project.root).get(target) ?? target);
  const functions = isDeployed(project, words, 'functions');
  const realtime = uses(model, 'realtime') && (functions || isDeployed(project, words, 'database'));
  return [
    ...(functions ? packageFindings(project) : []),
    ...(functions ? functionFindings(project, model, projectId) : []),
    ...(realtime && projectId ? instanceFindings(project, model, projectId) : []),
  ];
}

/**
 * Calls `firebase deploy` with `words`, and returns its status. Stale rules end it with status 1
 * instead of being rewritten, so that the rules which go out are the ones that were reviewed.
 */
export async function deploy(
  project: Project,
  target: string | undefined,
  words: readonly string[],
): Promise<number> {
  checkTarget(project, target);
  checkUpload(project);
  const cli = join(findFirebaseTools(project), 'lib/bin/firebase.js');

  const check = await buildProject(project, { check: true });
  if (check.files.some(({ status }) => status === 'stale')) {
    console.error(`${describeBuild(check, project.root)}\n\nfirebreak: nothing was deployed.`);
    return 1;
  }
  console.error(describeBuild(await buildProject(project), project.root));
  reportFindings(await findingsInFiles(project, target, words));

  const flags = ['--config', project.configFile, ...(target ? ['--project', target] : [])];
  if (isDeployed(project, words, 'firestore')) {
    const login = ['--account', '--token'].flatMap((name) => {
      const value = flagValue(words, name);
      return value === undefined ? [] : [name, value];
    });
    reportFindings(locationFindings(project, cli, [...flags, ...login]));
  }
  const steps = isDeployed(project, words, 'functions')
    ? await backfillSteps(project, target, words)
    : undefined;
  if (steps) console.error(`\n${steps}\n`);
  const { status } = spawnSync(process.execPath, [cli, 'deploy', ...flags, ...words], {
    cwd: project.root,
    env: withoutEmulators(process.env),
    stdio: 'inherit',
  });
  // The CLI's output has pushed the first copy off the screen.
  if (steps && status === 0) console.error(`\n${steps}`);
  return status ?? 1;
}

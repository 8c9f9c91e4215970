import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { compileFunction } from 'node:vm';
import { digest } from '../../functions/toolkit/derive/digest.js';
import type { Model } from '../../functions/toolkit/model/model.js';
import { UsageError } from '../usage-error.js';
import { compile } from './compiler.js';
import type { Project } from './project.js';

type ModelPlace = Pick<Project, 'root' | 'modelFile'>;

/**
 * Compiles and runs the project's model file, anew on each call, and returns its export `model`.
 * The model brings its own copy of the toolkit, so `instanceof` and module state do not carry over.
 */
export async function loadModel(project: ModelPlace): Promise<Model> {
  return (await loadModelAndDigest(project)).model;
}

/** The digest is that of the compiled code, so it changes whenever the model may have. */
export async function loadModelAndDigest(
  project: ModelPlace,
): Promise<{ model: Model; digest: string; code: string }> {
  const { root, modelFile } = project;
  const [bundle] = await compile(modelFile, {
    absWorkingDir: root,
    format: 'cjs',
    supported: { 'dynamic-import': false },
    define: { 'import.meta.url': JSON.stringify(pathToFileURL(modelFile).href) },
  });
  const module: { exports: { model?: Model } } = { exports: {} };
  try {
    const run = compileFunction(bundle?.text ?? '', ['module', 'exports', 'require'], {
      filename: `${modelFile} (bundled)`,
    });
    run(module, module.exports, createRequire(modelFile));
  } catch (error) {
    const message = error instanceof Error ? error.message : String(error);
    throw new UsageError(`${modelFile}: ${message}`, { cause: error });
  }
  if (!module.exports.model) {
    throw new UsageError(
      `${modelFile} exports no model. Add \`export const model = defineModel({ ... })\`.`,
    );
  }
  const code = bundle?.text ?? '';
  return { model: module.exports.model, digest: digest(code), code };
}

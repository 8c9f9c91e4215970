import { fileURLToPath } from 'node:url';
import ts from 'typescript';

const ROOT = fileURLToPath(new URL('../../', import.meta.url));

/** The compiler's program for these files, under the repository's options. */
export function programOf(files: string[]) {
  const { config } = ts.readConfigFile(`${ROOT}tsconfig.json`, ts.sys.readFile);
  return ts.createProgram(files, ts.parseJsonConfigFileContent(config, ts.sys, ROOT).options);
}

/** The compiler's errors in one file, each after its line number. */
export function typeErrors(url: URL): string[] {
  const program = programOf([fileURLToPath(url)]);
  const file = program.getSourceFile(fileURLToPath(url));
  return ts.getPreEmitDiagnostics(program, file).map(({ start, messageText }) => {
    const { line } = file.getLineAndCharacterOfPosition(start);
    return `${line + 1}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`;
  });
}

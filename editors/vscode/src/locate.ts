// Finds the `plint` program.

import * as fs from "node:fs";
import * as os from "node:os";
import * as path from "node:path";

const WINDOWS = process.platform === "win32";

/** The program's absolute path. `folders` are the workspace's, if it is trusted. */
export function findPlint(configured: string, folders: string[], environment: NodeJS.ProcessEnv): string | undefined {
  const name = (configured || "plint").replace(/^~(?=[/\\])/, os.homedir()).replace(/^\$\{workspaceFolder\}/, ".");
  const places = /[/\\]/.test(name) ? folders : programFolders(folders, environment);
  const candidates = path.isAbsolute(name) ? [name] : places.map((place) => path.join(place, name));
  return candidates.flatMap((file) => (WINDOWS ? [`${file}.exe`, file] : [file])).find(isProgram);
}

function programFolders(folders: string[], environment: NodeJS.ProcessEnv): string[] {
  const scripts = WINDOWS ? "Scripts" : "bin";
  return [
    ...folders.flatMap((folder) => [path.join(folder, ".venv", scripts), path.join(folder, "venv", scripts)]),
    ...(environment.PATH ?? environment.Path ?? "").split(path.delimiter).filter((folder) => path.isAbsolute(folder)),
    // An editor started from a desktop menu often lacks the folder of pipx and uv on its PATH.
    path.join(os.homedir(), ".local", "bin"),
  ];
}

function isProgram(file: string): boolean {
  try {
    fs.accessSync(file, fs.constants.X_OK);
    return fs.statSync(file).isFile();
  } catch {
    return false;
  }
}

// Bundles the page and the report into ../static, or into the folder given as the first argument.
import { mkdir, readFile, readdir, rename, writeFile } from "node:fs/promises";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const here = path.dirname(fileURLToPath(import.meta.url));
const target = path.resolve(process.argv[2] ?? path.join(here, "..", "static"));

/** A server or a plan may be reading the old file, so it is replaced whole. */
async function replace(name, content) {
  const draft = path.join(target, `.${process.pid}.${name}`);
  await writeFile(draft, content);
  await rename(draft, path.join(target, name));
}

/** The licence and notice files of every package that has code in the bundles. */
async function licences(inputs) {
  const folders = new Set(inputs.map((input) => input.match(/.*node_modules\/(@[^/]+\/)?[^/]+/)?.[0]).filter(Boolean));
  const notices = ["The page and the report of ifcplan contain the following libraries."];
  for (const folder of [...folders].sort().map((each) => path.join(here, each))) {
    const { name, version } = JSON.parse(await readFile(path.join(folder, "package.json"), "utf8"));
    const files = (await readdir(folder, { recursive: true })).filter((file) =>
      /^(licenses[\\/])?(licen[cs]e|notice)(?!s$)[^\\/]*$/i.test(file),
    );
    if (files.length === 0) throw new Error(`${name} has no licence file`);
    notices.push(`===== ${name} ${version} =====`);
    for (const file of files.sort()) notices.push((await readFile(path.join(folder, file), "utf8")).trim());
  }
  return notices.join("\n\n") + "\n";
}

const { outputFiles, metafile } = await build({
  absWorkingDir: here,
  entryPoints: { report: "src/report/main.tsx", page: "src/page/main.tsx" },
  outdir: target,
  bundle: true,
  minify: true,
  target: ["chrome111", "firefox115", "safari16.4"],
  define: { "process.env.NODE_ENV": '"production"' },
  legalComments: "none", // They are gathered in licences.txt, which the report embeds.
  metafile: true,
  write: false,
});

await mkdir(target, { recursive: true });
for (const file of outputFiles) await replace(path.basename(file.path), file.contents);
for (const name of await readdir(path.join(here, "public"))) {
  await replace(name, await readFile(path.join(here, "public", name)));
}
await replace("licences.txt", await licences(Object.keys(metafile.inputs)));

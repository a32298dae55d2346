import type { Plan } from "../../plan/plan";
import { type PlanJob, get, planPath } from "../api";
import { useLoaded } from "../hooks";
import { Alert, Dialog, DownloadButton } from "../parts";

interface Export {
  format: string;
  title: string;
  description: string;
  files: { name: string; title: string }[];
}

export function Downloads({ job, plan, onClose }: { job: PlanJob; plan: Plan; onClose: () => void }) {
  const path = planPath(job.id);
  const { value, problem } = useLoaded(() => get<{ exports: Export[] }>(`${path}/exports`), [path]);
  const documents = ["schedule", "project", ...(plan.allPortions.length ? ["quantities", "settings"] : [])];
  return (
    <Dialog title="Download" class="wide" onClose={onClose}>
      <Alert problem={problem} />
      <ul class="exports">
        {value?.exports.map(({ format, title, description, files }) => (
          <li key={format}>
            <h3>{title}</h3>
            <p class="hint">{description}</p>
            <div class="toolbar">
              {files.map(({ name }) => (
                <DownloadButton key={name} path={`${path}/exports/${format}?file=${encodeURIComponent(name)}`}>
                  {name}
                </DownloadButton>
              ))}
            </div>
          </li>
        ))}
        <li>
          <h3>JSON</h3>
          <p class="hint">For scripts and the command line.</p>
          <div class="toolbar">
            {documents.map((name) => (
              <a key={name} class="button" href={`${path}/${name}`} download={`${name}.json`}>
                {name}.json
              </a>
            ))}
          </div>
        </li>
      </ul>
    </Dialog>
  );
}

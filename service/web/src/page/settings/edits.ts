export interface Shutdown {
  from: string;
  to: string;
  name?: string;
}

export interface WorkingTime {
  working_week: string[];
  country?: string;
  subdivision?: string;
  holidays: string[];
  shutdowns: Shutdown[];
}

/** A number, or steps over time, which only a settings file can give. */
export type Limits = Record<string, number | unknown[]>;

/** The part of ifc_extract/settings.py that the page edits. The other fields go back as they came. */
export interface Settings {
  start?: string;
  deadline?: string;
  objectives: string[];
  excluded_methods: string[];
  calendar: WorkingTime;
  crews: Limits;
  stock: Limits;
}

export interface Edits {
  name: string;
  seconds: string;
  settings: Settings;
  quotas: File[];
  defaultQuotas: boolean;
}

// Edits are kept by the id of the plan that they were sent for, so that they are not lost if it fails.
const sent = new Map<string, Edits>();
let restored: Edits | undefined;

export function rememberEdits(planId: string, edits: Edits): void {
  sent.set(planId, edits);
}

export function restoreEdits(planId: string): void {
  restored = sent.get(planId);
}

export function takeRestoredEdits(): Edits | undefined {
  const edits = restored;
  restored = undefined;
  return edits;
}

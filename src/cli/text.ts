/** How the tools write for people. */

export type Row = readonly [label: string, text: string | undefined];

/** Rows without a text are left out. Control characters, which a server may have sent, do not reach the terminal. */
export function labelled(rows: readonly Row[]): string {
  const shown = rows.filter(([, text]) => text);
  const width = Math.max(...shown.map(([label]) => label.length));
  return shown.map(([label, text]) => `${label.padEnd(width)}  ${text}`.replace(/\p{Cc}/gu, ' ')).join('\n');
}

export function figure(value: number): string {
  return value.toLocaleString('en', value < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 });
}

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${figure(count)} ${count === 1 ? one : many}`;
}

/** Never 0% or 100% for a share that is not. */
export function percent(share: number): string {
  if (share > 0 && share < 0.001) return '<0.1%';
  return share === 0 || share === 1 ? `${100 * share}%` : `${Math.min(99.9, 100 * share).toFixed(1)}%`;
}

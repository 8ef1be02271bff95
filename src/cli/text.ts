/** Formats the commands' output for people. */
import type { Percentiles } from '../tools/bench/types.js';

export type LabelledRow = readonly [label: string, text: string | undefined];

/**
 * Characters that would control a terminal or reorder its line, apart from the line break. A server or a file may hold
 * any of it.
 */
const CONTROL_CHARACTERS = /(?!\n)[\p{Cc}\p{Bidi_Control}]/gu;

export function printable(text: string): string {
  return text.replace(CONTROL_CHARACTERS, ' ');
}

/** JSON itself escapes only the controls below the space. */
export function jsonText(value: unknown, replacer?: (key: string, value: unknown) => unknown): string {
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(value, replacer, 2).replace(CONTROL_CHARACTERS, escaped);
}

/** Rows without a text are left out. */
export function labelled(rows: readonly LabelledRow[]): string {
  const shown = rows.filter(([, text]) => text);
  const width = Math.max(...shown.map(([label]) => label.length));
  return shown.map(([label, text]) => printable(`${label.padEnd(width)}  ${text}`).replaceAll('\n', ' ')).join('\n');
}

export function figure(value: number): string {
  return value.toLocaleString('en', value < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 });
}

/** Percentiles, in milliseconds. */
export function latencyText(percentiles: Percentiles): string {
  const times = Object.entries(percentiles).map(([name, ms]) => `${name.replace('p999', 'p99.9')} ${figure(ms)}`);
  return `${times.join('  ')} (ms)`;
}

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${figure(count)} ${count === 1 ? one : many}`;
}

/** Never 0% or 100% for a share that is not. */
export function percent(share: number): string {
  if (share > 0 && share < 0.001) return '<0.1%';
  return share === 0 || share === 1 ? `${100 * share}%` : `${Math.min(99.9, 100 * share).toFixed(1)}%`;
}

import { loadSettings } from '../config/load.js';

export async function check(file: string): Promise<void> {
  const { coverage, fallback } = await loadSettings(file);
  console.log(
    `${file} is sound. Records: ${coverage.records.length} in coverage, ${fallback.records.length} in fallback.`,
  );
}

/** What `npm run reference` runs. */
import { writeFileSync } from 'node:fs';
import { referenceFiles } from './files.js';

for (const { file, text } of referenceFiles()) writeFileSync(file, text);

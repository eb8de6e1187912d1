// `npm run api` and `npm run check:api`.
import { conclude, publishedPackages } from '../workspace.js';
import { reviewApi } from './review.js';

const problems: string[] = reviewApi(
  publishedPackages(),
  process.argv.includes('--check') ? 'check' : 'write',
);
conclude(problems, 'The API reports are current, and the public names have doc comments.');

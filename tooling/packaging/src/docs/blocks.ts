/** A fenced block of TypeScript in a Markdown page. */
export interface Block {
  /** The line of the opening fence, from 1. */
  readonly line: number;
  readonly code: string;
}

/** The `ts` and `typescript` blocks of a page, those in lists included. */
export function typeScriptBlocks(markdown: string): Block[] {
  const blocks: Block[] = [];
  const lines = markdown.split(/\r?\n/);
  for (let start = 0; start < lines.length; start++) {
    const [, fence, language] = /^\s*(`{3,}|~{3,})\s*([^\s`]*)[^`]*$/.exec(lines[start] ?? '') ?? [];
    if (fence === undefined) continue;
    let end = start + 1;
    while (end < lines.length && !lines[end]?.trimStart().startsWith(fence)) end++;
    if (language === 'ts' || language === 'typescript') {
      blocks.push({ line: start + 1, code: lines.slice(start + 1, end).join('\n') });
    }
    start = end;
  }
  return blocks;
}

import { formatLdif } from '@nomen/ldif';
import { LdapName, matching, type Name, type NameClassPair } from '@nomen/naming';
import { nameKey, parseName } from '../entries/entry.js';
import { ldifName } from '../entries/ldif-form.js';
import type { FormatFlags, TargetFlags } from '../flags.js';
import { coloursOf, safe } from '../output/messages.js';
import { each, mapped, print } from '../output/print.js';
import { rowLayout } from '../output/rows.js';
import { destinationOf } from '../output/values.js';
import { withTarget } from '../target/open.js';
import { EVERYTHING, type Target } from '../target/target.js';

interface TreeFlags extends TargetFlags, FormatFlags {
  readonly depth?: number;
}

interface Node {
  label: string;
  /** The name to show, if an entry is there. Otherwise the node only leads to entries. */
  name?: string;
  destination?: string | undefined;
  children?: Map<string, Node>;
}

interface Line {
  readonly branches: string;
  readonly node: Node;
}

function namesAsLdif(target: Target, name: string): string {
  return formatLdif({ name: ldifName(name, target.syntax), attributes: {} });
}

/** Passes over the placeholders above a directory's top entry, such as `dc=com`. */
async function belowPlaceholders(target: Target, name: Name): Promise<Name> {
  const children = target.context.list(target.relative(name));
  const [first, second] = [await children.next(), await children.next()];
  await children.close();
  if (first.done || !second.done) return name;
  const only = new LdapName(first.value.getNameInNamespace());
  return (await target.find(only)) ? name : belowPlaceholders(target, only);
}

export function ls(text: string, name: string | undefined, flags: TargetFlags & FormatFlags): Promise<void> {
  return withTarget(text, flags, 'read', async (target) => {
    const start = await target.top(name);
    const top = start.isEmpty() && target.hasPlaceholders ? await belowPlaceholders(target, start) : start;
    const children = target.context.list(target.relative(top));
    const fullName = (child: NameClassPair): string =>
      target.syntax === 'dn'
        ? child.getNameInNamespace()
        : top.clone().addAll(parseName(child.getName(), 'path')).toString();
    if (flags.format === 'ldif')
      return print(
        children,
        each((child) => namesAsLdif(target, fullName(child))),
      );
    const rows = await rowLayout(flags.format, [nameKey(target.syntax), 'type']);
    const typeOf = (className: string = 'null'): string =>
      className === 'DirContext' ? 'context' : className;
    return print(
      children,
      mapped(rows, (child) => [fullName(child), typeOf(child.getClassName())]),
    );
  });
}

/** One search is far quicker than a listing of each entry, at the price of holding the names. */
async function grow(target: Target, top: Name): Promise<Node> {
  const root: Node = { label: top.toString() };
  const options = { attributes: target.syntax === 'dn' ? [] : undefined };
  for await (const entry of target.entries(top, EVERYTHING, options)) {
    const name = parseName(entry.name, target.syntax);
    let node = root;
    for (let at = top.size(); at < name.size(); at++) {
      const key = name instanceof LdapName ? matching.rdnKey(name.getRdn(at)) : name.get(at);
      node.children ??= new Map();
      const child = node.children.get(key) ?? { label: name.get(at) };
      node.children.set(key, child);
      node = child;
    }
    node.name = entry.name;
    node.destination = destinationOf(entry.value);
  }
  return root;
}

function sorted({ children }: Node): Node[] {
  return [...(children ?? [])].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, child]) => child);
}

/** The topmost entries of a directory, each under its full name. */
function tops(node: Node): Node[] {
  return node.name ? [{ ...node, label: node.name }] : sorted(node).flatMap(tops);
}

function* lines(roots: readonly Node[], depth: number): Generator<Line> {
  const stack = roots.map((node) => ({ node, branches: '', indent: '', level: 0 })).reverse();
  for (let line = stack.pop(); line; line = stack.pop()) {
    yield line;
    if (line.level >= depth) continue;
    for (const [fromEnd, node] of sorted(line.node).reverse().entries()) {
      const [branch, indent] = fromEnd === 0 ? ['└── ', '    '] : ['├── ', '│   '];
      stack.push({
        node,
        branches: line.indent + branch,
        indent: line.indent + indent,
        level: line.level + 1,
      });
    }
  }
}

export function tree(text: string, name: string | undefined, flags: TreeFlags): Promise<void> {
  return withTarget(text, flags, 'read', async (target) => {
    const root = await grow(target, await target.top(name));
    const all = lines(target.syntax === 'dn' ? tops(root) : [root], flags.depth ?? Number.POSITIVE_INFINITY);
    if (flags.format === 'table') {
      const { bold, dim } = coloursOf(process.stdout);
      const draw = ({ branches, node }: Line): string => {
        const label = safe(node.label || (branches ? '""' : '.'));
        const painted = node.name === undefined ? dim(label) : node.children ? bold(label) : label;
        return `${branches && dim(branches)}${painted}${node.destination ? dim(` -> ${safe(node.destination)}`) : ''}\n`;
      };
      return print(all, each(draw));
    }
    const names = [...all].flatMap(({ node }) => (node.name ? [node.name] : []));
    if (flags.format === 'ldif')
      return print(
        names,
        each((shown) => namesAsLdif(target, shown)),
      );
    return print(
      names.map((shown) => [shown]),
      await rowLayout(flags.format, [nameKey(target.syntax)]),
    );
  });
}

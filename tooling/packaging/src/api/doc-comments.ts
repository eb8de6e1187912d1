import {
  ApiClass,
  ApiDeclaredItem,
  ApiInterface,
  type ApiItem,
  ApiItemKind,
  ApiModel,
  type HeritageType,
} from '@microsoft/api-extractor-model';

// The language, or Java's Object, says what these do. A class's own comment covers its constructor.
const WELL_KNOWN: RegExp = /^(\(constructor\)|\[Symbol\.\w+\]|name|toString|toJSON|equals|hashCode|clone)$/;

/**
 * The public names with no doc comment, as `@nomen/package: Name.member`. A member may have its comment
 * on another overload, or on a type that it extends or implements, where editors find it.
 * An interface's comment may speak for its fields, but not for its methods.
 */
export function undocumentedNames(modelFiles: readonly string[]): string[] {
  const model = new ApiModel();
  const declarations = modelFiles.flatMap((file) => model.loadPackage(file).entryPoints[0]?.members ?? []);
  const named = (name: string | undefined): ApiItem[] =>
    declarations.filter((item) => item.displayName === name);

  const documents = (type: ApiItem, member: string): boolean =>
    type.members.some((item) => item.displayName === member && hasComment(item)) ||
    supertypesOf(type)
      .flatMap((supertype) => named(/^\w+/.exec(supertype.excerpt.text)?.[0]))
      .some((supertype) => supertype !== type && documents(supertype, member));

  const gaps = new Set<string>();
  for (const item of declarations) {
    const label = `${item.getAssociatedPackage()?.name}: ${item.displayName}`;
    // Overloads share a name, and so do a value and its type.
    const namesakes = named(item.displayName).filter((other) => other.parent === item.parent);
    if (!namesakes.some(hasComment)) gaps.add(label);
    if (item.kind === ApiItemKind.Namespace) continue;
    for (const { displayName, kind } of item.members) {
      if (kind === ApiItemKind.PropertySignature) continue;
      if (!WELL_KNOWN.test(displayName) && !documents(item, displayName)) gaps.add(`${label}.${displayName}`);
    }
  }
  return [...gaps];
}

function hasComment(item: ApiItem): boolean {
  return item instanceof ApiDeclaredItem && item.tsdocComment !== undefined;
}

function supertypesOf(type: ApiItem): readonly HeritageType[] {
  if (type instanceof ApiInterface) return type.extendsTypes;
  if (!(type instanceof ApiClass)) return [];
  return type.extendsType ? [type.extendsType, ...type.implementsTypes] : type.implementsTypes;
}

/** Turns an interface into a list of facts, so that an addition adds facts and a break loses one. */
import type { Command } from 'commander';

/** Every field of a JSON value with its type, as in `findings[].path: string`. */
export function fieldsOf(value: unknown, path = ''): string[] {
  if (value === null) return [];
  if (typeof value !== 'object') return [`${path}: ${typeof value}`];
  const inner = Array.isArray(value)
    ? value.flatMap((item) => fieldsOf(item, `${path}[]`))
    : Object.entries(value).flatMap(([key, item]) => fieldsOf(item, `${path}.${key}`));
  return [...new Set([`${path}: ${Array.isArray(value) ? 'array' : 'object'}`, ...inner])];
}

/** Every way in which a command may be called. */
export function usageOf(command: Command): string[] {
  const flags = command.options.flatMap((option) => {
    const takes = [
      ...(option.required || option.optional ? ['with a value'] : []),
      ...(option.required ? [] : ['alone']),
    ];
    return [option.short, option.long]
      .filter(Boolean)
      .flatMap((flag) => [
        ...takes.map((how) => `${flag} ${how}`),
        ...(option.argChoices ?? []).map((choice) => `${flag} ${choice}`),
      ]);
  });
  const positions = command.registeredArguments.flatMap((argument, index) => [
    `argument ${index + 1}`,
    ...(argument.variadic ? [`argument ${index + 1} repeated`] : []),
  ]);
  return [...positions, ...flags];
}

/** All that a call of the command must have. */
export function requirementsOf(command: Command): string[] {
  return [
    ...command.registeredArguments.flatMap((it, index) =>
      it.required ? [`argument ${index + 1}`] : [],
    ),
    ...command.options.flatMap((it) => (it.mandatory ? [it.long] : [])),
  ];
}

/** The deployed name of each function in a functions module, with its region and kind of trigger. */
export function deployedFunctions(exported: object, prefix = ''): string[] {
  return Object.entries(exported).flatMap(([name, value]) => {
    const endpoint = value.__endpoint;
    if (!endpoint)
      return typeof value === 'object' ? deployedFunctions(value, `${prefix}${name}-`) : [];
    const trigger =
      endpoint.eventTrigger?.eventType ??
      Object.keys(endpoint).find((key) => key.endsWith('Trigger'));
    return [`${prefix}${name} in ${endpoint.region}: ${trigger}`];
  });
}

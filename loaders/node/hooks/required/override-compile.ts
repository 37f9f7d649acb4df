import { Module } from 'node:module';

type CompileArguments = [source: string, filename: string, ...rest: unknown[]];

/** Gives one module a `_compile` of its own, which changes the arguments. Other modules get no further frame in their stacks. */
export function overrideCompile(module: NodeJS.Module, change: (...given: CompileArguments) => CompileArguments): void {
  const value = (...given: CompileArguments): unknown =>
    Reflect.get(Module.prototype, '_compile').apply(module, change(...given));
  Object.defineProperty(module, '_compile', Object.setPrototypeOf({ value, writable: true, configurable: true }, null));
}

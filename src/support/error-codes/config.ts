import type { ErrorArea } from './area.js';

export const config = {
  title: 'Config and services',
  codes: {
    ARGUMENT_INVALID: {
      cause: 'A function or command was given an argument or option that it cannot use.',
      remedy: 'Correct the call. The message names the argument and what it takes.',
    },
    CONFIG_INVALID: {
      cause: 'A config value is missing, misspelt or of the wrong kind, or the server refused it.',
      remedy: 'Correct the value at the path that the message names.',
    },
    CONFIG_NOT_CACHEABLE: {
      cause: 'The config cache is on, and the config holds a value that cannot be stored.',
      remedy:
        'Refer to code by file and export or by service name, or turn off `config_cache_enabled`.',
    },
    CONFIG_NOT_FOUND: {
      cause: 'The project folder does not exist or has no config.',
      remedy: 'Run `typeorm-bundle init`, or name the right folder with `--root`.',
    },
    CONTAINER_DISPOSED: {
      cause: 'A service was asked for after its container had been disposed.',
      remedy: 'Await all work before calling `dispose()`.',
    },
    DISPOSE_FAILED: {
      cause: 'At least one service threw while the container closed it.',
      remedy: 'Read `cause` for what each of them threw.',
    },
    EXPORT_NOT_FOUND: {
      cause: 'The config names an export that its module does not have.',
      remedy: 'Correct the name after the `#`, or export it.',
    },
    FILE_NOT_FOUND: {
      cause: 'The config names a module that is neither a project file nor an installed package.',
      remedy: 'Correct the path, or install the package.',
    },
    FILE_NOT_LOADED: {
      cause: 'A file could not be read, compiled or run.',
      remedy: 'Correct the file that the message names. Its own error, if any, is in `cause`.',
    },
    FILE_NOT_WRITTEN: {
      cause: 'A command could not write a file.',
      remedy: 'Check the path and its permissions.',
    },
    PACKAGE_MISSING: {
      cause: 'A feature needs an optional package that is not installed.',
      remedy: 'Install the package that the message names.',
    },
    SERVICE_CYCLE: {
      cause: 'Services or aliases depend on each other in a circle.',
      remedy: 'Break the chain that the message shows.',
    },
    SERVICE_NOT_CREATED: {
      cause: 'The factory of a service threw.',
      remedy: 'Read `cause` for what it threw.',
    },
    SERVICE_NOT_FOUND: {
      cause: 'No service has this name, or `build()` was asked for a ready value.',
      remedy: 'Register it under `dependencies.factories`, or fetch a ready value with `get()`.',
    },
    TYPEORM_UNSUPPORTED: {
      cause: 'The installed TypeORM is neither 1.1 nor a 0.3 from 0.3.20 on.',
      remedy: 'Install one of those versions.',
    },
  },
} satisfies ErrorArea;

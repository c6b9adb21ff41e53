import type { ErrorArea } from './area.js';

export const http = {
  title: 'HTTP applications and adapters',
  codes: {
    LISTEN_FAILED: {
      cause: 'The server could not listen on its address.',
      remedy: 'Set `PORT` to a free port, and check the host name.',
    },
    MIDDLEWARE_INVALID: {
      cause: 'An entry of the pipeline or of a route is not middleware.',
      remedy: 'Give a function, a handler object, a service name or a list of these.',
    },
    MIDDLEWARE_NEXT_TWICE: {
      cause: 'A middleware called `next()` twice.',
      remedy: 'Call it once at most.',
    },
    MIDDLEWARE_NO_RESPONSE: {
      cause: 'A middleware neither gave a response nor passed the request on.',
      remedy: 'Return a response, or await `next()`.',
    },
    MIDDLEWARE_PATH_INVALID: {
      cause: 'The path of a middleware is not a plain prefix.',
      remedy: 'Write a prefix such as `/api`. Patterns belong in routes.',
    },
    PIPELINE_ORDER: {
      cause: 'Dispatch comes before routing in the pipeline.',
      remedy: 'Put `ROUTING_MIDDLEWARE` first, or give it the higher priority.',
    },
    REQUEST_COMMIT_FAILED: {
      cause: "The handler succeeded, and the request's transaction did not commit.",
      remedy: 'Read `cause`, which also tells whether the outcome is unknown.',
    },
    REQUEST_TRANSACTION_REFUSED: {
      cause: "The request's transaction could not begin.",
      remedy: 'Read `cause`. Status 503 means that the database is unavailable.',
    },
    ROUTE_DUPLICATE: {
      cause: 'Two routes have the same name, or the same path and method.',
      remedy: 'Rename or remove one of them.',
    },
    ROUTE_INVALID: {
      cause: 'The path of a route is malformed.',
      remedy: 'Correct it as the message describes.',
    },
    ROUTE_PARAM_INVALID: {
      cause: 'A URL was asked for with a missing or unfit parameter.',
      remedy: 'Give every parameter a value that the route matches.',
    },
    ROUTE_UNKNOWN: {
      cause: 'A URL was asked for, and no route has that name.',
      remedy: 'Give the name of a route.',
    },
    TEMPLATE_NOT_FOUND: {
      cause: 'No template file has that name.',
      remedy: 'Correct the name, or add its folder to the template paths.',
    },
  },
} satisfies ErrorArea;

const PLUGINS =
  'dotenv|encrypted|sub-variables|deployment-bucket|export-env|metrics|alarms|copy-data|offline|plan|local';
const rule = (name, comment, from, to) => ({ name, comment, severity: 'error', from, to });

module.exports = {
  forbidden: [
    rule(
      'only-the-umbrella-imports-a-plugin',
      'Imports go one way: plugins and components, then libraries, then core.',
      { path: '^packages/([^/]+)/', pathNot: '^packages/umbrella/' },
      { path: `^packages/(${PLUGINS}|components|umbrella)/`, pathNot: '^packages/$1/' },
    ),
    rule(
      'core-and-runtime-stand-alone',
      'core is the bottom, and runtime ships inside functions.',
      { path: '^packages/(core|runtime)/' },
      { path: '^packages/', pathNot: '^packages/$1/' },
    ),
    rule(
      'packages-use-the-internal-route',
      'A promised entry is for users. Import `@stagekit/<name>/internal`, or a file under it.',
      { path: '^packages/' },
      { path: '^packages/[^/]+/(src|dist)/public/' },
    ),
    rule(
      'the-sdk-stays-in-aws-files',
      'Only aws.ts, or a folder named aws, knows the SDK.',
      { path: '^packages/', pathNot: '/aws(\\.ts$|/)' },
      { path: '@aws-sdk/', dependencyTypesNot: ['type-only'] },
    ),
    rule(
      'start-up-loads-no-sdk',
      'The hook that calls AWS imports its aws.ts.',
      { path: `^packages/(${PLUGINS}|umbrella)/src/(index|config)\\.ts$` },
      { path: '/src/aws(\\.ts$|/)', dynamic: false, dependencyTypesNot: ['type-only'] },
    ),
    rule(
      'no-cycles',
      'Modules that need each other at run time are one module.',
      { path: '^packages/' },
      { circular: true, viaOnly: { dependencyTypesNot: ['type-only', 'dynamic-import'] } },
    ),
    rule(
      'no-cycles-in-components',
      'The engine is read from the bottom up, so types and dynamic imports count too.',
      { path: '^packages/components/' },
      { circular: true },
    ),
    rule(
      'declared-dependencies-only',
      'A package must work when installed alone.',
      { path: '^packages/' },
      // An optional peer is declared, but its entry in `peerDependenciesMeta` also marks it `npm-no-pkg`.
      { dependencyTypes: ['npm-no-pkg', 'npm-unknown', 'unknown'], dependencyTypesNot: ['npm-peer'] },
    ),
  ],
  options: {
    doNotFollow: { path: 'node_modules|/dist/' },
    exclude: { path: '\\.test\\.ts$' },
    tsPreCompilationDeps: true,
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['require', 'node', 'default', 'types'] },
  },
};

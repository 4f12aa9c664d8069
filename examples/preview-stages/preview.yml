# Copy this file to .github/workflows/preview.yml.
name: Preview

on:
  pull_request:
    types: [opened, synchronize, reopened, closed]

# A stack takes one change at a time, so a later run waits for the earlier one.
concurrency: preview-${{ github.event.number }}

permissions:
  contents: read
  id-token: write
  pull-requests: write

jobs:
  preview:
    # A pull request from a fork gets no credentials.
    if: github.event.pull_request.head.repo.full_name == github.repository
    runs-on: ubuntu-latest
    env:
      NUMBER: ${{ github.event.number }}
      STAGE: pr-${{ github.event.number }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - uses: aws-actions/configure-aws-credentials@v4
        with:
          role-to-assume: ${{ vars.PREVIEW_ROLE }}
          aws-region: us-east-1
      - run: npm ci

      - name: Plan
        id: plan
        if: github.event.action != 'closed'
        run: npx sls plan --stage "$STAGE" --env staging --format markdown > "$RUNNER_TEMP/plan.md"
      - name: Comment
        # A plan that stops the job is the one that most needs to be read.
        if: always() && steps.plan.outcome != 'skipped'
        run: gh pr comment "$NUMBER" --body-file "$RUNNER_TEMP/plan.md"
        env:
          GH_TOKEN: ${{ github.token }}
      - name: Deploy
        if: github.event.action != 'closed'
        run: npx sls deploy --stage "$STAGE" --env staging

      - name: Remove
        if: github.event.action == 'closed'
        run: npx sls remove --stage "$STAGE" --env staging

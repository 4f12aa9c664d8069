import { PassThrough } from 'node:stream';
import { guardRemove } from './guard-remove';

const terminal = (typed: string) => ({
  input: Object.assign(new PassThrough().end(typed), { isTTY: true }),
  output: Object.assign(new PassThrough(), { isTTY: true }),
});

test("the stage's name lets a remove go on", async () => {
  await expect(guardRemove('prod', {}, terminal('prod\r\n'))).resolves.toBeUndefined();
});

test.each(['y\n', 'dev\n', ''])('the answer %j does not', async (typed) => {
  await expect(guardRemove('prod', { 'allow-loss': ['Orders'] }, terminal(typed))).rejects.toMatchObject({
    code: 'STAGE_PROTECTED',
  });
});

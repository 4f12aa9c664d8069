import { createService, HOSTS, type Host, type Service } from '../bed';
import { CHECKS, deploy, everyPlugin } from './every-plugin';

describe.each(Object.keys(HOSTS) as Host[])('on %s', (host) => {
  let service: Service;

  beforeAll(async () => {
    service = await createService({ ...everyPlugin(), host });
    await deploy(service);
  });

  test.each(Object.entries(CHECKS))('%s', (_, check) => check(service));
});

import { ACCOUNT_ID } from '../../events/deployment.js';
import { headerOf, queryPairs, type HttpRequest } from '../../events/request.js';

export interface IamCaller {
  accessKey: string;
  accountId: string;
  callerId: string;
  cognitoIdentity: null;
  principalOrgId: null;
  userArn: string;
  userId: string;
}

const USER_ID = 'AIDAOFFLINE0000000000';

/** A made-up user, with the access key that the request is signed with, if it is. The signature is not checked. */
export function iamCallerOf(request: HttpRequest): IamCaller {
  const presigned = queryPairs(request.query).find(([name]) => name === 'X-Amz-Credential')?.[1];
  const credential =
    /Credential=([^/,\s]+)/.exec(headerOf(request, 'authorization') ?? '')?.[1] ?? presigned?.split('/')[0];
  return {
    accessKey: credential ?? 'offline',
    accountId: ACCOUNT_ID,
    callerId: USER_ID,
    cognitoIdentity: null,
    principalOrgId: null,
    userArn: `arn:aws:iam::${ACCOUNT_ID}:user/offline`,
    userId: USER_ID,
  };
}
